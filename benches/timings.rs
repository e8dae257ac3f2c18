//! Criterion timings of the field, of each part of a step, and of whole discharges.

mod workloads;

use std::time::Duration;

use criterion::{BenchmarkId, Criterion, SamplingMode, Throughput};
use streamer_kernel::{Backend, Bump, Coupling, FieldMethod};

use self::workloads::Discharge;

fn backends() -> impl Iterator<Item = Backend> {
    Backend::ALL.iter().copied().filter(|backend| backend.is_available())
}

fn field(criterion: &mut Criterion) {
    for (name, method, sizes) in [
        ("direct", FieldMethod::Direct, &[263, 1024, 4096][..]),
        ("fast", FieldMethod::Fast, &[256, 263, 1024, 4096, 16_384]),
    ] {
        let mut group = criterion.benchmark_group(name);
        for (backend, &cells) in
            backends().flat_map(|backend| sizes.iter().map(move |cells| (backend, cells)))
        {
            let mut evaluate = workloads::field(backend, method, cells);
            group.throughput(Throughput::Elements(cells as u64));
            group.bench_function(BenchmarkId::new(backend.name(), cells), |bencher| {
                bencher.iter(&mut evaluate)
            });
        }
    }
}

fn parts(criterion: &mut Criterion) {
    for (name, part, solvers) in workloads::PARTS {
        let mut group = criterion.benchmark_group(name);
        for backend in backends() {
            let (arena, mut simulation) = (Bump::new(), None);
            group.bench_function(backend.name(), |bencher| {
                let simulation =
                    simulation.get_or_insert_with(|| workloads::developed(backend, solvers).run(&arena));
                bencher.iter(|| workloads::exercise(simulation, part));
            });
        }
    }
}

fn step(criterion: &mut Criterion) {
    // Enough steps to include their share of remeshing, from the same state each time.
    const STEPS: u32 = 64;
    let mut group = criterion.benchmark_group("step");
    for (name, coupling) in [("explicit", Coupling::Explicit), ("implicit", Coupling::Implicit)] {
        let arena = Bump::new();
        let mut simulation = Discharge::streamer(Backend::detect(), coupling).until(2e-9).run(&arena);
        let saved = workloads::saved(&simulation);
        let mut taken = 0;
        group.bench_function(name, |bencher| {
            bencher.iter(|| {
                taken = (taken + 1) % STEPS;
                if taken == 0 {
                    simulation.restore(&saved).expect("a valid state");
                }
                simulation.step(1.0).expect("a step")
            });
        });
    }
}

fn discharges(criterion: &mut Criterion) {
    let mut group = criterion.benchmark_group("discharge");
    group.sample_size(10).sampling_mode(SamplingMode::Flat);
    for (name, make) in workloads::DISCHARGES {
        let discharge = make(Backend::detect());
        group.bench_function(name, |bencher| bencher.iter(|| discharge.run(&Bump::new()).time()));
    }
}

fn main() {
    let mut criterion = Criterion::default()
        .sample_size(20)
        .warm_up_time(Duration::from_millis(300))
        .measurement_time(Duration::from_secs(1))
        .configure_from_args();
    for benchmark in [field, parts, step, discharges] {
        benchmark(&mut criterion);
    }
    criterion.final_summary();
}
