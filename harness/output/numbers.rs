//! Rows of numbers as CSV. `format!` would take a fifth of a short run.

/// Appends a row, each number in the fewest digits that read back exactly.
pub fn push_row(text: &mut Vec<u8>, numbers: &[f64]) {
    let mut buffer = zmij::Buffer::new();
    for (index, &number) in numbers.iter().enumerate() {
        let digits = buffer.format(number);
        // Counts and flags must read as integers.
        text.extend_from_slice(digits.strip_suffix(".0").unwrap_or(digits).as_bytes());
        text.push(if index + 1 == numbers.len() { b'\n' } else { b',' });
    }
}

#[cfg(test)]
mod tests {
    #[test]
    fn numbers_read_back_and_counts_are_integers() {
        let mut text = Vec::new();
        super::push_row(&mut text, &[2e-9, 263.0, 0.0, 0.1 + 0.2]);
        assert_eq!(text, b"2e-9,263,0,0.30000000000000004\n");
    }
}
