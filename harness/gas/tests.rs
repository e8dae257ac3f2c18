use super::survey::breakdown_field;
use super::*;
use streamer_kernel::constants::TOWNSEND;

fn fixture(name: &str, pressure: f64) -> Settings {
    Settings::new(format!("{}/tests/fixtures/gas/{name}", env!("CARGO_MANIFEST_DIR")), pressure, 300.0)
}

#[test]
fn overrides_replace_only_what_they_name() {
    let mut settings = Settings::new("air-duarte", 1e5, 300.0);
    (settings.positive_ion_mobility, settings.recombination, settings.detachment) =
        (Some(1e-4), Some(0.0), Some(7.0));
    let (gas, air) = (load(&settings).unwrap(), AirDuarte::new(1e5, 300.0));

    let mut properties = air.properties();
    properties.positive_ion_mobility = 1e-4;
    (properties.electron_ion_recombination, properties.ion_ion_recombination) = (0.0, 0.0);
    assert_eq!(gas.properties(), properties);
    let mut coefficients = air.coefficients(3e6);
    coefficients.detachment = 7.0;
    assert_eq!(gas.coefficients(3e6), coefficients);

    settings.recombination = Some(-1.0);
    assert!(load(&settings).unwrap_err().contains("gas.recombination"));
}

#[test]
fn a_table_has_resting_ions_and_the_oxygen_that_it_states() {
    let properties = |name| load(&fixture(name, 1e5)).unwrap().properties();
    assert_eq!(properties("columns.csv"), GasProperties::new(1e5, 300.0));
    assert_eq!(properties("bolsig-blocks.txt").oxygen_fraction, Some(0.25));
}

#[test]
fn breakdown_is_where_the_interpolated_coefficients_cross() {
    let gas = load(&fixture("columns.csv", 1e5)).unwrap();
    // From 100 to 400 Td, (α − η)/N goes from −2e-23 to 3.98e-21 m².
    let crossing = breakdown_field(&gas).unwrap() / gas.properties.density() / TOWNSEND;
    assert!((crossing - 101.5).abs() < 1e-9, "{crossing}");
}

#[test]
fn a_field_above_the_table_gets_a_warning() {
    let gas = load(&fixture("cwi-old.txt", 1e5)).unwrap();
    assert_eq!(gas.range_warning(1e7, ""), None);
    assert!(gas.range_warning(1.01e7, "").unwrap().contains("(100 kV/cm)"));
}

#[test]
fn a_built_in_gas_ends_at_the_same_reduced_field_at_any_pressure() {
    for (name, pressure) in BUILT_IN.into_iter().zip([1e4, 2e5]) {
        let gas = load(&Settings::new(name, pressure, 300.0)).unwrap();
        let townsend = TOWNSEND * gas.properties.density();
        assert_eq!(gas.above_range(1500.0 * townsend, ""), None);
        assert!(gas.above_range(1501.0 * townsend, "").unwrap().contains("local-field"));
        assert_eq!(gas.range_warning(3499.0 * townsend, ""), None);
        assert!(gas.range_warning(3501.0 * townsend, "").unwrap().contains("ends at 1500 Td"));
    }
}

#[test]
fn a_table_in_volts_per_metre_far_from_one_bar_gets_a_warning() {
    assert_eq!(load(&fixture("cwi-old.txt", 1e5)).unwrap().warnings(), [""; 0]);
    let mut thin = fixture("cwi-old.txt", 1e4);
    assert!(load(&thin).unwrap().warnings()[0].contains("gas.table_density"));
    thin.table_density = Some(2.5e25);
    assert_eq!(load(&thin).unwrap().warnings(), [""; 0]);
}

#[test]
fn a_table_that_starts_above_the_afterglow_says_what_is_guessed() {
    let warnings = |eta: [f64; 2], oxygen| {
        let file = tempfile::NamedTempFile::new().unwrap();
        let titles = "E_N_Td,mobility_N,diffusion_N,alpha_N,eta_N";
        std::fs::write(&file, format!("{titles}\n20,1e24,1e24,0,{:e}\n99,1e24,1e24,0,{:e}", eta[0], eta[1]))
            .unwrap();
        let mut settings = Settings::new(file.path().to_string_lossy(), 1e5, 300.0);
        settings.oxygen_fraction = oxygen;
        load(&settings).unwrap().warnings.concat()
    };
    assert!(
        warnings([1e-23, 3e-23], None)
            .contains("three-body attachment is probably missing: it acts below 20 Td")
    );
    assert_eq!(warnings([1e-23, 3e-23], Some(0.0)), "");
    assert!(warnings([3e-23, 1e-23], Some(0.0)).contains("attachment starts at 20 Td"));
}

#[test]
fn missing_three_body_attachment_gets_a_warning_unless_there_is_no_oxygen() {
    let text = text::read(Path::new(&fixture("columns.csv", 1e5).model)).unwrap();
    let file = tempfile::NamedTempFile::new().unwrap();
    std::fs::write(&file, text.replace("5e-24", "5e-41")).unwrap();
    let mut settings = Settings::new(file.path().to_string_lossy(), 1e5, 300.0);
    assert!(load(&settings).unwrap().warnings()[0].contains("three-body"));
    settings.oxygen_fraction = Some(0.0);
    assert_eq!(load(&settings).unwrap().warnings(), [""; 0]);
}
