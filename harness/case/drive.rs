//! The `[voltage]` table.

use streamer_kernel::Voltage;

use super::reader::{Choice, Count, Number, Reader, Text};
use crate::units::{self, Dimension};
use crate::waveform::{self, Waveform};

/// Smoothing that takes more of the peak than this removes signal.
const FLATTENING: f64 = 0.1;
/// A pulse is too low below this part of its value.
const FULL_HEIGHT: f64 = 0.96;
/// A trace is back at zero below this part of its peak.
const RETURNED: f64 = 0.005;

/// The kernel's [`Voltage`], owning its samples.
#[derive(Clone, Debug)]
pub enum Drive {
    Formula(Voltage<'static>),
    Ramp { times: [f64; 2], values: [f64; 2] },
    Table { trace: Box<Waveform>, smoothed: Option<Box<Smoothed>>, period: Option<f64> },
}

/// What drives the gap in place of the trace, under `voltage.smoothing`.
#[derive(Clone, Debug)]
pub struct Smoothed {
    /// s.
    pub width: f64,
    pub trace: Waveform,
}

#[derive(Clone, Copy, PartialEq)]
enum Shape {
    Constant,
    Pulses,
    Sine,
    Ramp,
    Table,
    FixedField,
}

const SHAPES: Choice<Shape> = Choice(&[
    ("constant", Shape::Constant),
    ("pulses", Shape::Pulses),
    ("sine", Shape::Sine),
    ("ramp", Shape::Ramp),
    ("table", Shape::Table),
    ("fixed-field", Shape::FixedField),
]);

impl Drive {
    pub fn read(case: &mut Reader) -> Result<Self, String> {
        let value = |case: &mut Reader| case.required("voltage.value", Dimension::Voltage, "13 kV");
        let usual = if case.has("voltage.file") { Shape::Table } else { Shape::Constant };
        let drive = match case.or("voltage.kind", SHAPES, usual)? {
            Shape::Constant => Self::Formula(Voltage::Constant(value(case)?)),
            Shape::Pulses => {
                let value = value(case)?;
                Self::Formula(pulses(case, value)?)
            }
            Shape::Sine => Self::Formula(Voltage::Sine {
                value: value(case)?,
                frequency: case.required("voltage.frequency", Dimension::Frequency, "10 kHz")?,
            }),
            Shape::Ramp => {
                let value = value(case)?;
                match case.required("voltage.rise", Dimension::Time, "1 ns")? {
                    rise if rise > 0.0 => Self::Ramp { times: [0.0, rise], values: [0.0, value] },
                    _ => return Err(case.fault("voltage.rise", "must be positive")),
                }
            }
            Shape::Table => Self::read_table(case)?,
            Shape::FixedField => {
                let field = case.required("voltage.value", Dimension::Field, "-100 kV/cm")?;
                Self::Formula(Voltage::FixedField(field))
            }
        };
        case.refuse_unread("voltage.kind")?;
        Ok(drive)
    }

    fn read_table(case: &mut Reader) -> Result<Self, String> {
        const FILE: &str = "voltage.file";
        let name = case.peek(FILE, Text)?.ok_or_else(|| case.missing(FILE, "trace.csv"))?;
        let (path, text) = case.file(FILE, &name);
        let options = waveform::Options {
            time_unit: case.optional("voltage.time_unit", Text)?,
            voltage_unit: case.optional("voltage.voltage_unit", Text)?,
            column: case.optional("voltage.column", Count)?,
            sample_interval: sample_interval(case)?,
            scale: case.optional("voltage.scale", Number)?,
            delay: case.optional("voltage.delay", Dimension::Time)?,
        };
        let period = case.optional("voltage.period", Dimension::Time)?;
        let mut trace =
            waveform::read(&path, text.as_deref(), &options).map_err(|cause| case.fault(FILE, cause))?;
        if let Some(period) = period {
            trace.check_period(period).map_err(|cause| case.fault("voltage.period", cause))?;
        }
        case.warnings.append(&mut trace.warnings);
        Ok(Self::Table { smoothed: smooth(case, &trace)?.map(Box::new), trace: Box::new(trace), period })
    }

    pub fn voltage(&self) -> Voltage<'_> {
        match self {
            Self::Formula(voltage) => *voltage,
            Self::Ramp { times, values } => Voltage::Table { times, values, period: None },
            Self::Table { trace, smoothed, period } => {
                let Waveform { times, values, .. } =
                    smoothed.as_ref().map_or(&**trace, |smoothed| &smoothed.trace);
                Voltage::Table { times, values, period: *period }
            }
        }
    }

    /// Topics, and what the file gave for each; none for a formula.
    pub fn provenance(&self) -> &[(&'static str, String)] {
        match self {
            Self::Formula(_) | Self::Ramp { .. } => &[],
            Self::Table { trace, .. } => &trace.provenance,
        }
    }

    /// The time after which the voltage repeats, s.
    pub fn period(&self) -> Option<f64> {
        self.voltage().period()
    }

    /// Warns of a trace that is shorter than its period, and leaves a voltage on between the pulses.
    pub fn held_warning(&self, end: f64) -> Option<String> {
        let Self::Table { trace, period: Some(period), .. } = self else { return None };
        let (&time, &value) = trace.times.last().zip(trace.values.last())?;
        (time < 0.99 * period.min(end) && value.abs() > RETURNED * trace.peak()).then(|| {
            format!(
                "voltage.file ends at {} with {}, which is held for the rest of each period and sweeps the charges out; \
                 if that is a probe's offset, subtract it, or end the trace with a row of 0 V",
                units::format(time, Dimension::Time),
                units::format(value, Dimension::Voltage)
            )
        })
    }

    /// Warns of a run that goes on past the last sample of a table.
    pub fn overrun_warning(&self, end: f64) -> Option<String> {
        let (Self::Table { .. }, Voltage::Table { times, values, period: None }) = (self, self.voltage())
        else {
            return None;
        };
        let (&time, &value) = times.last().zip(values.last())?;
        (end > time * (1.0 + 1e-9) && value != 0.0).then(|| {
            format!(
                "voltage.file ends at {}, before output.end; the voltage then stays at {}",
                units::format(time, Dimension::Time),
                units::format(value, Dimension::Voltage)
            )
        })
    }
}

fn pulses(case: &mut Reader, value: f64) -> Result<Voltage<'static>, String> {
    let rise = case.required("voltage.rise", Dimension::Time, "2 ns")?;
    let fall = case.optional("voltage.fall", Dimension::Time)?;
    let width = case.required("voltage.width", Dimension::Time, "15 ns")?;
    let period = case.required("voltage.period", Dimension::Time, "100 us")?;
    let voltage = match fall {
        Some(fall) => Voltage::UnevenPulses { value, rise, fall, width, period },
        None => Voltage::Pulses { value, rise, width, period },
    };
    let peak =
        (0..=100).map(|part| voltage.at(rise + 0.01 * f64::from(part) * width).abs()).fold(0.0, f64::max);
    if peak < FULL_HEIGHT * value.abs() && width > 0.0 {
        let cause = format!(
            "the edges overlap, so the pulse peaks at {}, below voltage.value; lengthen it, or shorten voltage.rise",
            units::rounded(peak.copysign(value), 3, Dimension::Voltage)
        );
        case.warnings.push(case.fault("voltage.width", cause));
    }
    Ok(voltage)
}

fn smooth(case: &mut Reader, trace: &Waveform) -> Result<Option<Smoothed>, String> {
    const KEY: &str = "voltage.smoothing";
    let Some(width) = case.optional(KEY, Dimension::Time)? else {
        return Ok(None);
    };
    let (first, last) = (trace.times[0], trace.times[trace.times.len() - 1]);
    let range = 1e-10 * first.abs().max(last.abs())..=0.5 * (last - first);
    if !range.contains(&width) {
        let [least, most] = [range.start(), range.end()].map(|&time| units::format(time, Dimension::Time));
        return Err(case.fault(KEY, format!("must be between {least} and half the trace's length, {most}")));
    }
    let smoothed = trace.smoothed(width);
    if smoothed.peak() < (1.0 - FLATTENING) * trace.peak() {
        let [from, to] = [trace, &smoothed].map(|trace| units::format(trace.peak(), Dimension::Voltage));
        case.warnings
            .push(format!("{KEY} lowers the peak from {from} to {to}; shorten it unless that peak is noise"));
    }
    Ok(Some(Smoothed { width, trace: smoothed }))
}

fn sample_interval(case: &mut Reader) -> Result<Option<f64>, String> {
    const KEY: &str = "voltage.sample_interval";
    match case.optional(KEY, Dimension::Time)? {
        Some(interval) if !(1e-18..=1e6).contains(&interval) => {
            Err(case.fault(KEY, "must be between 1e-18 and 1e6 s"))
        }
        Some(_) if case.has("voltage.time_unit") => Err(case.fault(
            "voltage.time_unit",
            format!("it has no effect with {KEY}, which has its own unit; remove it"),
        )),
        interval => Ok(interval),
    }
}
