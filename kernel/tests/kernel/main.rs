//! The kernel through its public API, against exact solutions, quadratures and measured orders.

mod axisymmetric;
mod cases;
mod chemistry;
mod coupling;
mod courant;
mod electrodes;
mod failures;
mod field;
mod gases;
mod ledger;
mod light;
mod memory;
mod rods;
mod state;
mod streamers;
mod trains;
mod waveforms;
