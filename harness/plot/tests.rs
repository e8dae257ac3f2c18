use super::scene::Frame;
use super::*;

fn labels(axis: Axis, values: &[f64], count: usize) -> Vec<String> {
    let ticks = axis.fit(values.iter().copied(), 0.0).ticks(count);
    ticks.into_iter().filter_map(|tick| tick.label).collect()
}

/// The width of a PNG file and its pixels.
fn decode(file: &[u8]) -> (usize, Vec<[u8; 3]>) {
    let mut reader = png::Decoder::new(std::io::Cursor::new(file)).read_info().unwrap();
    let mut bytes = vec![0; reader.output_buffer_size().unwrap()];
    let info = reader.next_frame(&mut bytes).unwrap();
    (info.width as usize, bytes.as_chunks().0.to_vec())
}

#[test]
fn ticks_fall_on_round_values() {
    let linear = || Axis::linear("");
    assert_eq!(labels(linear(), &[-0.23, 0.41], 5), ["−0.2", "0", "0.2", "0.4"]);
    assert_eq!(labels(linear(), &[0.0, 4e-9], 2), ["0", "2×10⁻⁹", "4×10⁻⁹"]);
    assert_eq!(labels(Axis::log(""), &[1e-4, 0.0, 1e2], 3), ["10⁻⁴", "10⁻²", "10⁰", "10²"]);
    assert_eq!(labels(Axis::log(""), &[0.9, 30.0], 6), ["1", "2", "5", "10", "20"]);
    assert_eq!(labels(Axis::log("").decades(2.0), &[1e-90, 1e9], 6), ["10⁷", "10⁸", "10⁹"]);
}

#[test]
fn lines_are_cut_at_the_frame_and_broken_at_gaps() {
    let frame = Frame { left: 0.0, top: 0.0, width: 100.0, height: 100.0 };
    let points = [(0.0, 0.0), (0.5, 2.0), (1.0, 0.0), (f64::NAN, 0.0), (0.5, 0.5)];
    let whole = |run: &Vec<(f64, f64)>| run.iter().map(|p| ((2.0 * p.0).round(), p.1.round())).collect();
    let runs: Vec<Vec<_>> = marks::visible_runs(&points, frame).iter().map(whole).collect();
    let expected = [vec![(0.0, 100.0), (50.0, 0.0)], vec![(150.0, 0.0), (200.0, 100.0)], vec![(100.0, 50.0)]];
    assert_eq!(runs, expected);
}

#[test]
fn text_stays_text() {
    let text = "=<script>\"&\u{0}";
    let panel = Panel::new(Axis::linear(text), Axis::linear(text)).title(text);
    let figure = Figure::new(text).panel(panel.series(Series::line(text, [(1.0, 2.0)])));
    let svg = figure.svg();
    assert!(svg.contains("=&lt;script&gt;&quot;&amp;"));
    assert!(!svg.contains("<script") && !svg.contains('\0'));
    let csv = figure.csv();
    let row = csv::Reader::from_reader(csv.as_bytes()).records().next().unwrap().unwrap();
    assert_eq!((&row[1], &row[4], &row[5]), (format!("'{text}").as_str(), "1e0", "2e0"));
}

#[test]
fn degenerate_data_still_gives_a_small_figure() {
    let extremes = [0.0, -1.0, 5e-324, 1e-299, 1.0, 1.0 + 1e-8, 1e299, f64::MAX, f64::INFINITY, f64::NAN];
    for axis in [Axis::linear("v"), Axis::log("v")] {
        for (a, b) in extremes.iter().flat_map(|&a| extremes.map(|b| (a, b))) {
            let series = Series::line("s", [(a, b), (b, a)]).marker(Marker::Circle);
            let panel = Panel::new(axis.clone(), axis.clone().range(a, b)).series(series);
            let svg = Figure::new("").panel(panel).svg();
            assert!(!svg.contains("NaN") && !svg.contains("inf"), "{a} {b}");
            assert!(svg.len() < 50_000, "{a} {b}");
        }
    }
    assert!(decode(&Figure::new("").png()).0 > 0);
}

#[test]
fn a_heat_map_starts_at_the_bottom_left() {
    let map = HeatMap {
        scale: Axis::linear("v"),
        x: (0.0, 2.0),
        y: (0.0, 2.0),
        columns: 2,
        values: vec![1.0, 0.0, 0.0, 0.0],
    };
    let panel = Panel::new(Axis::linear("x"), Axis::linear("y")).heat_map(map);
    let figure = Figure::new("").panel(panel);
    assert!(figure.csv().contains("a,v,x,y,5e-1,5e-1,1e0"));
    let (width, pixels) = decode(&figure.png());
    let at = |x: usize, y: usize| Color(pixels[pixels.len() / width * y / 100 * width + width * x / 100]);
    assert_eq!(at(20, 75), Color::ramp(1.0));
    assert_eq!([at(20, 15), at(70, 75)], [Color::ramp(0.0); 2]);
}
