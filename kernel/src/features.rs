//! The cargo features, as constants.
//!
//! A configuration has the same types in every build, and is refused if it needs a feature that is off.
//! Code behind one of these constants is checked by every build, and linked only into those that have it.

pub(crate) const AXISYMMETRIC: bool = cfg!(feature = "axisymmetric");
pub(crate) const CHEMISTRY: bool = cfg!(feature = "chemistry");
pub(crate) const ELECTRODES: bool = cfg!(feature = "electrodes");
pub(crate) const IMPLICIT: bool = cfg!(feature = "implicit");
pub(crate) const RESOLUTION: bool = cfg!(feature = "resolution");
pub(crate) const RODS: bool = cfg!(feature = "rods");

/// A value that exists only if a feature is `ON`. Where it is off, an `Option` of a struct with such a field is
/// known to be `None`, so none of the code that uses the struct is linked.
pub(crate) type Enabled<const ON: bool> = <Feature<ON> as Switch>::Proof;

pub(crate) fn enabled<const ON: bool>() -> Option<Enabled<ON>>
where
    Feature<ON>: Switch,
{
    Feature::<ON>::PROOF
}

pub(crate) struct Feature<const ON: bool>;

pub(crate) trait Switch {
    type Proof;
    const PROOF: Option<Self::Proof>;
}

impl Switch for Feature<true> {
    type Proof = ();
    const PROOF: Option<()> = Some(());
}

impl Switch for Feature<false> {
    type Proof = core::convert::Infallible;
    const PROOF: Option<Self::Proof> = None;
}
