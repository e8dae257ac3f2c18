//! The one place that knows all models, and chooses among them.
//!
//! A model is a space with its species. Each variant is built only with its cargo feature.

use core::ops::{Deref, DerefMut};

use crate::arena::Arena;
#[cfg(feature = "axisymmetric")]
use crate::axisymmetric::{FieldPeak, HalfPlane, Section};
use crate::config::Config;
use crate::gas::Gas;
#[cfg(feature = "chemistry")]
use crate::line::list::List;
use crate::line::{Line, ThreeSpecies};
use crate::model::Model;

#[allow(clippy::large_enum_variant, reason = "there is one, and no heap to box it in")]
pub(crate) enum AnyModel<'a> {
    Line(Line<'a, ThreeSpecies>),
    #[cfg(feature = "chemistry")]
    LineWithList(Line<'a, List<'a>>),
    #[cfg(feature = "axisymmetric")]
    HalfPlane(HalfPlane<'a>),
}

impl<'a> AnyModel<'a> {
    /// For a valid `config`.
    pub fn new_in(arena: &mut Arena<'a>, config: &Config<'a>, gas: &'a dyn Gas) -> Self {
        match (config.geometry.is_axisymmetric(), &config.chemistry) {
            #[cfg(feature = "axisymmetric")]
            (true, _) => Self::HalfPlane(HalfPlane::new_in(arena, config, gas)),
            #[cfg(feature = "chemistry")]
            (false, Some(chemistry)) => {
                let list = List::new_in(arena, chemistry, config.capacity());
                Self::LineWithList(Line::new_in(arena, config, gas, list))
            }
            _ => Self::Line(Line::new_in(arena, config, gas, ThreeSpecies)),
        }
    }
}

/// The model in `$any`, which is a reference of either kind.
macro_rules! chosen {
    ($any:expr) => {
        match $any {
            AnyModel::Line(model) => model,
            #[cfg(feature = "chemistry")]
            AnyModel::LineWithList(model) => model,
            #[cfg(feature = "axisymmetric")]
            AnyModel::HalfPlane(model) => model,
        }
    };
}

impl<'a> Deref for AnyModel<'a> {
    type Target = dyn Model<'a> + 'a;

    fn deref(&self) -> &Self::Target {
        chosen!(self)
    }
}

impl DerefMut for AnyModel<'_> {
    fn deref_mut(&mut self) -> &mut Self::Target {
        chosen!(self)
    }
}

#[cfg(feature = "axisymmetric")]
impl super::Simulation<'_> {
    /// The whole half-plane, in an axisymmetric geometry. Everything else is then of the axis.
    pub fn section(&self) -> Option<Section<'_>> {
        if let AnyModel::HalfPlane(model) = &self.model { Some(Section(model)) } else { None }
    }

    /// The largest |E| in that half-plane. It is the head's, unless a cell off the axis has more.
    pub fn largest_field(&self) -> Option<FieldPeak> {
        let (peak, head) = (self.section()?.largest_field(0.0..=f64::INFINITY), self.head());
        let is_off_axis = peak.r > 0.0 && peak.field > head.field;
        Some(if is_off_axis { peak } else { FieldPeak { field: head.field, r: 0.0, z: head.position } })
    }
}

/// The parts of a step, one at a time, for benchmarks. Not part of the supported API.
#[cfg(feature = "unstable-benchmarks")]
pub mod parts {
    pub use crate::line::parts::{Part, square_roots};

    /// Runs `part` on the present state of three species on a line, over `duration`. Returns whether it
    /// succeeded.
    #[allow(irrefutable_let_patterns, reason = "some builds have no other model")]
    pub fn exercise(simulation: &mut super::super::Simulation, part: Part, duration: f64) -> bool {
        let (super::AnyModel::Line(line), controller) = (&mut simulation.model, &mut simulation.controller)
        else {
            return false;
        };
        crate::line::parts::exercise(line, controller.adapter.as_mut(), controller.time, part, duration)
    }
}
