//! The disc method on its own.

use std::ffi::c_void;

use streamer_kernel::DiscField;

use crate::handle::{self, Handle};
use crate::memory::Block;
use crate::numerics::{backend, field_method};
use crate::pointers::{checked, input, output, room};
use crate::status::{Failure, Outcome, guard};

/// The field on the axis of a stack of charged discs between two grounded planes, with all their
/// images, inside the caller's buffer. Add the field of the applied voltage to it.
pub struct Discs {
    solver: DiscField<'static>,
    cells: usize,
}

impl Handle for Discs {
    const KIND: usize = 0x5354_5246;
    const NAME: &str = "field";
}

/// The bytes of the kernel's arena, and of the whole buffer.
fn measure(cells: usize, method: i32) -> Outcome<(usize, usize)> {
    let arena = DiscField::required_bytes(cells, field_method(method, "method")?)?;
    Ok((arena, arena + handle::bytes_for::<Discs>()))
}

/// Gives the bytes that streamer_field_create needs for `cells` cells and one of STREAMER_METHOD_*.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn streamer_field_required_bytes(cells: usize, method: i32, bytes: *mut usize) -> i32 {
    guard(|| {
        // SAFETY: the header's contract.
        unsafe { checked(bytes, "bytes")?.write(measure(cells, method)?.1) };
        Ok(())
    })
}

/// Builds a solver for discs of `radius` m in the `bytes` bytes of `buffer`. The cells + 1 `faces`
/// increase from one plane, at 0, to the other, m; they are copied. `simd` is one of STREAMER_SIMD_*.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn streamer_field_create(
    faces: *const f64,
    cells: usize,
    radius: f64,
    method: i32,
    simd: i32,
    buffer: *mut c_void,
    bytes: usize,
    field: *mut *mut Discs,
) -> i32 {
    // SAFETY: the header's contract.
    guard(|| unsafe {
        let (result, (arena, needed)) = (checked(field, "field")?, measure(cells, method)?);
        let faces = input(faces, cells + 1, "faces")?;
        let (method, backend) = (field_method(method, "method")?, backend(simd)?);
        let mut block = Block::new(buffer, bytes, needed)?;
        let solver = DiscField::in_buffer(faces, radius, method, backend, block.take_bytes(arena))?;
        result.write(handle::issue(&mut block, Discs { solver, cells }));
        Ok(())
    })
}

/// Changes the mesh to cells + 1 `faces` over the same gap, with no more cells than at creation.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn streamer_field_set_faces(field: *mut Discs, faces: *const f64, cells: usize) -> i32 {
    // SAFETY: the header's contract.
    guard(|| unsafe {
        handle::open(field, |discs| {
            let faces = input(faces, cells.saturating_add(1), "faces")?;
            discs.solver.set_faces(faces)?;
            discs.cells = cells;
            Ok(())
        })
    })
}

/// From the `charge` density in each of the `cells`, C/m^3, writes the field along +x at each of the
/// cells + 1 faces, V/m, to `values`, which has room for `capacity` numbers.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn streamer_field_evaluate(
    field: *mut Discs,
    charge: *const f64,
    cells: usize,
    values: *mut f64,
    capacity: usize,
) -> i32 {
    // SAFETY: the header's contract; the arrays are found to be apart before one is written.
    guard(|| unsafe {
        handle::open(field, |discs| {
            if cells != discs.cells {
                let message = format_args!("cells is {cells}, and the mesh has {}", discs.cells);
                return Err(Failure::invalid(message));
            }
            let charge = input(charge, cells, "charge")?;
            let first = room(values, capacity, cells + 1, "values")?.as_ptr().cast_const();
            if first < charge.as_ptr_range().end && charge.as_ptr() < first.add(cells + 1) {
                return Err(Failure::invalid("charge and values must not overlap"));
            }
            // The kernel would say so too, but only after `values` had been cleared.
            if let Some(cell) = charge.iter().position(|density| !density.is_finite()) {
                return Err(Failure::invalid(format_args!("charge[{cell}] is not finite")));
            }
            let values = output(values, capacity, cells + 1, "values")?;
            Ok(discs.solver.evaluate(charge, values)?)
        })
    })
}
