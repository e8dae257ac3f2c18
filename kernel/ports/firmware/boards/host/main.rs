//! Every case of the firmware on this computer, to compare with: `host [scalar|portable|avx2|avx512]`.

use streamer_firmware::{Board, CASES, Demonstration};
use streamer_kernel::Backend;

struct Terminal;

impl Board for Terminal {
    fn print(&mut self, text: &str) {
        print!("{text}");
    }

    fn instructions(&mut self) -> Option<u64> {
        None
    }
}

fn main() -> Result<(), String> {
    let backend = match std::env::args().nth(1) {
        None => Backend::detect(),
        Some(name) => *Backend::ALL
            .iter()
            .find(|backend| backend.name() == name)
            .ok_or(format!("{name} is not a back end"))?,
    };
    CASES.into_iter().flatten().try_for_each(|case| {
        println!("model: {}", case.name);
        let block = &mut vec![0; case.block_bytes];
        (case.run)(&mut Demonstration { board: &mut Terminal, block, backend })
            .map_err(|error| error.to_string())
    })
}
