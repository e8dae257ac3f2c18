//! The commands and the library, end to end.

mod accuracy;
mod axisymmetric;
mod chemistry;
mod commands;
mod cross_sections;
mod electrodes;
mod faulty_files;
mod gas;
mod laboratory_files;
mod layers;
mod library;
mod misleading;
mod noise;
mod outputs;
mod physics;
mod pulses;
mod reproduce;
mod resolution;
#[cfg(unix)]
mod resume;
mod rods;
mod support;
mod sweep;
mod trains;
mod validate;
mod verify;
