//! A gas on its own.

use pyo3::prelude::*;
use streamer::{Dimension, GasReport, GasReportOptions, GasSettings};

use crate::convert::{raised, refused};

#[pyclass(frozen)]
pub struct Gas(GasReport);

#[pymethods]
impl Gas {
    /// `model` is a name, with the `text` of its table if that is in no file. `state` is the pressure,
    /// the temperature and the table's density, as a case has them. What is `shown` is the fields, a
    /// reaction list and its composition.
    #[new]
    fn new(
        py: Python<'_>,
        model: (String, Option<String>),
        state: (String, String, Option<String>),
        series: Option<usize>,
        diffusion: Option<&str>,
        shown: (Vec<String>, Option<String>, Vec<(String, f64)>),
    ) -> PyResult<Self> {
        let (model, text) = model;
        let read = |name: &str, text: &str, dimension: Dimension| {
            dimension.read(text).map_err(|cause| refused(format!("{name}: {cause}")))
        };
        let mut settings = GasSettings::new(
            model,
            read("pressure", &state.0, Dimension::Pressure)?,
            read("temperature", &state.1, Dimension::Temperature)?,
        );
        settings.table_density =
            state.2.map(|text| read("table_density", &text, Dimension::Density)).transpose()?;
        settings.diffusion = diffusion.map(str::parse).transpose().map_err(raised)?;
        (settings.text, settings.series) = (text.map(Into::into), series);
        let mut options = GasReportOptions::default();
        (options.at, options.reactions, options.composition) = shown;
        py.detach(|| GasReport::new(&settings, &options)).map(Self).map_err(raised)
    }

    fn json(&self) -> String {
        self.0.json().to_string()
    }

    fn text(&self) -> String {
        self.0.text()
    }

    fn save(&self, path: std::path::PathBuf) -> PyResult<()> {
        self.0.save(&path).map_err(raised)
    }

    fn svg(&self) -> String {
        self.0.svg()
    }
}
