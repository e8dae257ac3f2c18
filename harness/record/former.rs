//! What checkpoints up to format 3 kept, and later formats leave empty. Their verdict on the resolution becomes a
//! warning of the resumed run.

use serde::{Deserialize, Serialize};

/// Some activity: all of it, the part in cells that were too wide, and that part times their width.
#[derive(Clone, Debug, Default, Serialize, Deserialize)]
pub struct Share([f64; 3]);

/// The time of the last look, and the share of the ionizations.
#[derive(Clone, Debug, Default, Serialize, Deserialize)]
pub struct Front(f64, Share);

/// A distance, and three times with the head's position.
#[derive(Clone, Debug, Default, Serialize, Deserialize)]
pub struct Velocity(f64, Option<[[f64; 2]; 3]>);

impl Share {
    fn warning(&self, tolerated: f64, what: &str, key: &str) -> Option<String> {
        let [all, unresolved, _] = self.0;
        (unresolved > tolerated * all).then(|| {
            format!("before the run was resumed, the {what}, so the results are in doubt; raise {key}")
        })
    }

    pub fn warning_of_sheath(&self) -> Option<String> {
        self.warning(0.1, "finest cells did not resolve the cathode's sheath", "numerics.levels")
    }
}

impl Front {
    pub fn take_warning(&mut self, cells: &str, key: &str) -> Option<String> {
        std::mem::take(self).1.warning(0.2, &format!("{cells} did not resolve the front"), key)
    }
}
