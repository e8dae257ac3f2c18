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
