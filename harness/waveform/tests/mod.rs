mod round_trip;

use proptest::prelude::*;

use super::*;
use crate::seeded;

/// Each is 0 V at −2 ns and 12.5 kV at 0.5 ns.
const DIALECTS: [&str; 34] = [
    "-2e-9,0\n5e-10,12500",
    "time (ns),voltage (kV)\n-2,0\n0.5,12.5\n",
    "t_ns\tU_kV\n-2\t0\n0.5\t12.5",
    "Zeit [µs];Spannung [kV]\n-0,002;0\n0,0005;12,5\n;\n",
    "\"U / kV\",\"t / ns\"\n\"0\",\"-2\"\n\"12,5\",\"0,5\"",
    "# t (ns), V (kV)\n# shot 12\n-2 0\n0.5 12.5\nend of trace",
    "# Times are in ns and voltages in kV.\n-2 0\n0.5 12.5",
    "Time;Channel A\n(ns);(kV)\n\n-2;0\n0,5;12,5",
    "index,TIME (NS),current (A),probe (KV)\n1,-2,0,0\n2,0.5,3,12.5",
    "x-axis,1\nsecond,Volt\n-2.0E-09,+0.0E+00\n+500E-12,+12.5E+03",
    "Model,X1\nHorizontal Units,ns\nSample Interval,2.5\nVertical Units,kV\n\nTIME,CH1\n-2,0\n0.5,12.5",
    "Segments,1,SegmentSize,2\nSegment,TrigTime,TimeSinceSegment1\n#1,1-Jan-2020 12:00:00,0\nTime,Ampl\n-2e-9,0\n5e-10,12500",
    "Record Length,2,Points,-2e-9,0,\nSample Interval,2.5e-9,s,5e-10,12500,",
    "X,CH1,Start,Increment,\nSequence,Volt,-2e-9,2.5e-9,\n0,0,\n1,12500,",
    "in s,C1 in V\n-2e-9,0\n5e-10,12500",
    "time\tI(R1)\tV(a,b)\nStep Information: R=1K  (Run: 1/1)\n-2e-9\t1\t0\n5e-10\t1\t12500",
    "time\tV(mv)-V(n002)\n-2e-9\t0\n5e-10\t12500",
    "t(ns)\tV(kv)\n-2\t0\n0.5\t12.5",
    "Record Length,2,,Source,CH1\nSample Interval,CH1:0.1,,Second,Volt\nVertical Units,CH1:V,,-2e-9,0,\n,,, 5e-10,12500,",
    "Shot,12,,t (ns),U (kV)\nGas,air,,-2,0\n,,,0.5,12.5",
    "Record Length,2,,-2,0,\nHorizontal Units,ns,,0.5,12500,",
    "CH1,Start,Increment,\nVolt,-2e-9,2.5e-9\n0,\n12500,",
    "Horizontal Units,S,\nTime,08-Apr-21 15:43:51,\nGain,1,\n-2e-9,0,\n5e-10,12500,",
    "Horizontal Units,us\nVertical Units,CH1:V\nSecond,Volt\n-2e-9,0\n5e-10,12500",
    "\"Record\nLength\",2,,-2e-9,0\n,,,5e-10,12500",
    "sec,Volt1\n-2e-9,0\n5e-10,12500",
    "# Charging voltage (kV): 20\n# Delay (us) = 3\n-2e-9,0\n5e-10,12500",
    "#timebase=2000(ps),#voltbase=5000000(uV)\n-2e-9,0\n5e-10,12500",
    "# Voltage (kV): 20\n# 5 shots in ms\n-2e-9,0\n5e-10,12500",
    "% Time (ns)      Electric potential (kV), Boundary Probe 1\n-2    0\n0.5    12.5",
    "LabVIEW Measurement\t\nX_Columns\tNo\nY_Unit_Label\tAmps\tkV\nX0\t0\t-2,0E-9\nDelta_X\t1\t2,5E-9\nX_Value\tI\tU\tComment\n\t1\t0\n\t1\t12,500",
    "LabVIEW Measurement,\nSeparator,Comma\nX_Columns,One\nX_Value,probe,Comment\n-2e-9,0,OK\nSamples,1\nX_Value,probe\n5e-10,12500",
    "LabVIEW Measurement\nX_Columns\tMulti\nY_Unit_Label\tg\t\tVolts\nX_Value\ta\tX_Value\tb\n0\t1\t-2e-9\t0\n1\t1\t5e-10\t12500\n2\t1\t\t",
    "Time base,5 ns\nProbe,1000\n-2e-9,0\n5e-10,12500",
];

fn read_plain(text: &str) -> Result<Waveform, String> {
    parse(text, &Options::default())
}

fn assert_samples(waveform: &Waveform, samples: [(f64, f64); 2]) {
    let read: Vec<_> = waveform
        .times
        .iter()
        .map(|&time| units::round_to_digits(time, 14))
        .zip(waveform.values.iter().copied())
        .collect();
    assert_eq!(read, samples);
}

#[test]
fn every_dialect_gives_the_same_samples() {
    for text in DIALECTS {
        let waveform = read_plain(text).unwrap_or_else(|error| panic!("{error}\n{text}"));
        assert_samples(&waveform, [(-2e-9, 0.0), (5e-10, 12500.0)]);
        assert_eq!(waveform.warnings, [""; 0], "{text}");
    }
}

#[test]
fn the_case_overrides_the_header() {
    let options = Options {
        time_unit: Some("ns".into()),
        voltage_unit: Some("kV".into()),
        column: Some(3),
        sample_interval: None,
        scale: Some(-2.0),
        delay: Some(2e-9),
    };
    let waveform = parse("t (div),a (V),b (V)\n-2,9,1\n1,9,3", &options).unwrap();
    assert_samples(&waveform, [(0.0, -2000.0), (3e-9, -6000.0)]);
}

#[test]
fn faults_are_refused_with_the_fix() {
    for (text, cause) in [
        ("", "no rows of numbers"),
        ("t,V\n0,1000", "at least two rows"),
        ("t,V\n0,\n1e-9,5\n2e-9,5", "line 2: this row needs"),
        ("0,0\n2e-9,5\n1e-9,5", "line 3: the time 1e-9 follows 2e-9"),
        ("0,0\n1e-9,5\n2e-", "line 3"),
        ("0,0\n1e-9,9.9e37", "line 2: this sample is out of range"),
        ("0,0\noverflow\n2e-9,5", "line 2: \"overflow\""),
        ("t (min),V\n0,0\n1,5", "voltage.time_unit"),
        ("sample,V\n0,0\n1,5", "voltage.time_unit"),
        ("t (s),I (A)\n0,0\n1,5", "voltage.voltage_unit"),
        ("t,CH1,CH2\n0,0,0\n1,5,6", "voltage.column"),
        ("t,V\n0,5,1,5\n1,5,2,5", "2 titles stand over 4 columns"),
        ("t,V\nzero,0\n1e-9,5\n2e-9,5", "line 2: this row needs"),
        ("t,V\n0,about 0\n\n1e-9,5\n2e-9,5", "line 2: this row needs"),
        ("0 about0\n1e-9 5\n2e-9 5", "line 1: this row needs"),
        ("0,0\n1e-9,5\nabout 2e-9,5", "line 3: this row needs"),
        ("0,0\n1e-9,0\n1e-9,5\n2e-9,5\n2e-9,0\n3e-9,0", "line 3: the time 1e-9 is repeated"),
        ("0,0\n1e-9,5\n1e-9,5\n2e-9,5", "line 3: the time 1e-9 is repeated"),
        ("t,V\n3,0\n2,5\n1,5\n0,0", "sort the rows"),
        ("Record Length,2,,0,0\n,,,1,5\n,,,2,5\nTotal,,,3,10", "line 4: this row needs"),
        ("t (ns)\n0\n5\n9", "no voltage"),
        ("t (ns),U (kV)\n0,\n5,", "no voltage"),
        ("U (kV)\n0\n5\n9", "no time column"),
        ("C1 in V,C2 in V\n0,0\n5,1\n9,2", "no time column"),
        ("time,V(kv)\n0,0\n1e-9,5", "a unit or a node"),
        ("time\tV(a)*I(R1)\n0\t0\n1e-9\t5", "cannot tell the unit"),
        ("time\tV(a)\nStep Information: 1\n0\t0\nStep Information: 2\n0\t0", "line 4: a second run"),
        ("Freq.\tV(a)\n1e3\t(0dB,0°)", "AC analysis"),
        ("Vertical Units,A\nTIME,CH1\n0,0\n1e-9,5", "line 1: this channel seems to be a current"),
        ("Vertical Units,CH1:V CH2:kV\nTIME,CH1\n0,0\n1e-9,5", "more than one unit"),
        ("-2e-9,0\n-1e-9,5", "voltage.delay = \"2 ns\""),
    ] {
        let error = read_plain(text).expect_err(cause);
        assert!(error.contains(cause), "{error}");
    }
}

#[test]
fn likely_slips_get_a_warning() {
    for (text, advice) in [
        ("0,0\n20,13000", "voltage.time_unit"),
        ("0,0\n2e-8,13", "voltage.scale"),
        ("0,0\n2e-8,13000\nMean,6500", "line 3: \"Mean,6500\" is not a sample"),
        ("TIME\tV(KV)\n0\t0\n2e-8\t13", "a node of LTspice"),
        ("time\tV(kV)\n0\t0\n2e-8\t13", "a node of LTspice"),
        ("-1e-9,0\n0,6000\n1e-9,13000", "voltage.delay = \"1 ns\""),
    ] {
        let warnings = read_plain(text).unwrap().warnings;
        assert!(warnings.len() == 1 && warnings[0].contains(advice), "{warnings:?}");
    }
}

#[test]
fn a_sample_interval_stands_in_for_the_times() {
    let options = Options { sample_interval: Some(2e-9), ..Options::default() };
    for text in ["0\n500", "U (kV)\n0\n0.5", "sample,CH1\n1,0\n2,500", "I (A),U (V)\n3,0\n2,500"] {
        assert_samples(&parse(text, &options).unwrap(), [(0.0, 0.0), (2e-9, 500.0)]);
    }
    assert!(parse("0,1\n500,2", &options).unwrap_err().contains("voltage.column"));
    assert!(parse("t (s),U\n0,1\n1,2", &options).unwrap_err().contains("has no effect"));
}

#[test]
fn times_rounded_on_export_come_back_within_half_a_sample() {
    // From 1 µs on, three digits tell only 10 ns apart.
    let time = |index: usize| 0.9e-6 + 1.3e-9 * index as f64;
    let text: String = (0..1000).map(|index| format!("{:.2e},{}\n", time(index), 200 + index)).collect();
    let waveform = read_plain(&text).unwrap();
    // The ends of the trace, and the bin in which the digits change, are only partly filled.
    for index in (0..70).chain(85..990) {
        assert!((waveform.times[index] - time(index)).abs() < 0.65e-9 + 1e-18, "{index}");
    }
    assert!(waveform.warnings[0].contains("rounded on export"));
}

#[test]
fn a_period_may_cut_off_noise_but_not_the_pulse() {
    let pulse = read_plain("t (ns),U (kV)\n0,0\n1,10\n8,10\n9,0\n10,0.1\n12,-0.1").unwrap();
    assert_eq!(pulse.check_period(9e-9), Ok(()));
    assert_eq!(pulse.check_period(1e-6), Ok(()));
    assert!(pulse.check_period(7e-9).is_err());
}

proptest! {
    #![proptest_config(seeded::config())]

    #[test]
    fn the_unit_of_a_remark_is_never_that_of_a_column(
        subject in prop::sample::select(vec!["Charging voltage", "Voltage", "Time", "delay", "Bias", "timebase"]),
        unit in prop::sample::select(vec!["kV", "mV", "ns", "us"]),
        form in prop::sample::select(vec!["S (U): 20", "S [U] = 0.5", "S=20(U)", "S in U: 3", "S 20 (U)", "S (U),20"]),
        mark in prop::sample::select(vec!["# ", "% ", ""]),
    ) {
        let remark = form.replace('U', unit).replacen('S', subject, 1);
        if let Ok(waveform) = read_plain(&format!("{mark}{remark}\n\n-2e-9,0\n5e-10,12500")) {
            assert_samples(&waveform, [(-2e-9, 0.0), (5e-10, 12500.0)]);
        }
    }

    #[test]
    fn a_damaged_trace_is_refused_or_fit_for_the_kernel(text in seeded::damaged(DIALECTS.to_vec())) {
        if let Ok(Waveform { times, values, .. }) = read_plain(&text) {
            prop_assert!(times.len() == values.len() && times.is_sorted_by(|a, b| a < b));
            prop_assert!(times.iter().chain(&values).all(|value| value.is_finite()));
        }
    }
}
