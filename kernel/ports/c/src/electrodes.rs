//! The geometry, the walls, the barriers and the circuit, as the kernel takes them.

use streamer_kernel::{Barrier, Circuit, Electrodes, Geometry, Rod, Walls};

use crate::choices::*;
use crate::config::{Settings, unless_zero};
use crate::status::{Failure, Outcome, refuse};

impl Settings {
    pub(crate) fn geometry(&self) -> Outcome<Geometry> {
        let geometry = match self.model {
            STREAMER_MODEL_DISCS => self.line()?,
            STREAMER_MODEL_AXISYMMETRIC => self.half_plane()?,
            other => return Err(Failure::unknown("model", other, "MODEL")),
        };
        for (length, member) in [
            (self.rod_length, "rod_length"),
            (self.rod_radius, "rod_radius"),
            (self.cone_length, "cone_length"),
        ] {
            refuse(length != 0.0 && geometry.rod().is_none(), member, "STREAMER_GEOMETRY_ROD_TO_PLANE")?;
        }
        Ok(geometry)
    }

    /// The first release let a line have the radii of another geometry, so these are not refused.
    fn line(&self) -> Outcome<Geometry> {
        refuse(self.outer_radius != 0.0, "outer_radius", "STREAMER_MODEL_AXISYMMETRIC")?;
        let Self { gap, tip_radius, streamer_radius, .. } = *self;
        Ok(match self.geometry {
            STREAMER_GEOMETRY_POINT_TO_PLANE => Geometry::PointToPlane { gap, tip_radius, streamer_radius },
            STREAMER_GEOMETRY_PLANE_TO_PLANE => Geometry::PlaneToPlane { gap, streamer_radius },
            STREAMER_GEOMETRY_PLANAR => Geometry::Planar { gap },
            STREAMER_GEOMETRY_ROD_TO_PLANE => Geometry::RodToPlane { gap, rod: self.rod(), streamer_radius },
            other => return Err(Failure::unknown("geometry", other, "GEOMETRY")),
        })
    }

    fn half_plane(&self) -> Outcome<Geometry> {
        refuse(self.streamer_radius != 0.0, "streamer_radius", "STREAMER_MODEL_DISCS")?;
        let (gap, tip_radius, outer) = (self.gap, self.tip_radius, unless_zero(self.outer_radius));
        Ok(match self.geometry {
            STREAMER_GEOMETRY_POINT_TO_PLANE => match outer {
                Some(outer_radius) => Geometry::EnclosedTip { gap, tip_radius, outer_radius },
                None => Geometry::AxisymmetricTip { gap, tip_radius },
            },
            STREAMER_GEOMETRY_PLANE_TO_PLANE => {
                refuse(tip_radius != 0.0, "tip_radius", "a point or a rod")?;
                Geometry::AxisymmetricPlates { gap, outer_radius: outer.unwrap_or(gap) }
            }
            STREAMER_GEOMETRY_ROD_TO_PLANE => {
                // The command line rounds this sum to 15 digits.
                let plates = format!("{:.14e}", gap + self.rod_length).parse().unwrap_or(f64::NAN);
                Geometry::AxisymmetricRod { gap, rod: self.rod(), outer_radius: outer.unwrap_or(plates) }
            }
            STREAMER_GEOMETRY_PLANAR => {
                let message =
                    "infinite sheets have no axis: in (r, z), take STREAMER_GEOMETRY_PLANE_TO_PLANE";
                return Err(Failure::invalid(message));
            }
            other => return Err(Failure::unknown("geometry", other, "GEOMETRY")),
        })
    }

    /// The kernel refuses a cone that does not go with the tip.
    fn rod(&self) -> Rod {
        let round = Rod::new(self.rod_length, self.rod_radius);
        let tip_radius = unless_zero(self.tip_radius).unwrap_or(round.radius);
        let is_round = tip_radius == round.radius && self.cone_length == 0.0;
        if is_round { round } else { round.pointed(tip_radius, self.cone_length) }
    }

    /// What turns the kernel's currents and energies into A and J, m². In (r, z) they are that already.
    pub(crate) fn cross_section(&self, geometry: &Geometry) -> Outcome<f64> {
        let is_planar = matches!(geometry, Geometry::Planar { .. });
        refuse(self.area != 0.0 && !is_planar, "area", "STREAMER_GEOMETRY_PLANAR")?;
        match (geometry.streamer_radius(), unless_zero(self.area).unwrap_or(1.0)) {
            (Some(radius), _) => Ok(std::f64::consts::PI * radius * radius),
            (None, area @ 1e-18..=1e18) => Ok(area),
            _ => Err(Failure::invalid("area must be between 1e-18 and 1e18 m^2")),
        }
    }

    /// For a discharge of this `area`, m².
    pub(crate) fn electrodes(&self, area: f64) -> Outcome<Electrodes> {
        let (mut electrodes, secondary_emission) = (Electrodes::default(), self.secondary_emission);
        match self.walls {
            STREAMER_WALLS_OPEN => {
                refuse(secondary_emission != 0.0, "secondary_emission", "STREAMER_WALLS_ABSORBING")?;
            }
            STREAMER_WALLS_ABSORBING => electrodes.walls = Walls::Absorbing { secondary_emission },
            other => return Err(Failure::unknown("walls", other, "WALLS")),
        }

        for side in 0..2 {
            let (thickness, permittivity) = (self.barrier_thickness[side], self.barrier_permittivity[side]);
            refuse(
                thickness == 0.0 && permittivity != 0.0,
                "barrier_permittivity",
                "a barrier_thickness there",
            )?;
            electrodes.barriers[side] = (thickness != 0.0).then(|| Barrier::new(thickness, permittivity));
        }

        refuse(self.capacitance != 0.0 && self.resistance == 0.0, "capacitance", "a resistance")?;
        electrodes.circuit = unless_zero(self.resistance).map(|resistance| {
            let mut circuit = Circuit::new(resistance, area);
            circuit.capacitance = unless_zero(self.capacitance);
            circuit
        });
        Ok(electrodes)
    }
}
