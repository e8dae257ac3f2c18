! The field of a charged layer, by the disc method of the C library. Link it as a C example.
program discs
  use iso_c_binding
  implicit none
  interface
    integer(c_int32_t) function streamer_field_required_bytes(cells, method, bytes) bind(c)
      import
      integer(c_size_t), value :: cells
      integer(c_int32_t), value :: method
      integer(c_size_t) :: bytes
    end function
    integer(c_int32_t) function streamer_field_create( &
        faces, cells, radius, method, simd, buffer, bytes, field) bind(c)
      import
      real(c_double) :: faces(*)
      integer(c_size_t), value :: cells, bytes
      real(c_double), value :: radius
      integer(c_int32_t), value :: method, simd
      type(c_ptr), value :: buffer
      type(c_ptr) :: field
    end function
    integer(c_int32_t) function streamer_field_evaluate(field, charge, cells, values, capacity) bind(c)
      import
      type(c_ptr), value :: field
      real(c_double) :: charge(*), values(*)
      integer(c_size_t), value :: cells, capacity
    end function
  end interface
  integer(c_int32_t), parameter :: fast = 0, auto = 0
  integer(c_size_t), parameter :: n = 3
  real(c_double) :: faces(n + 1) = [0d0, 4d-3, 6d-3, 1d-2], charge(n) = [0d0, 1d-3, 0d0], e(n + 1)
  integer(c_int8_t), allocatable, target :: buffer(:)
  integer(c_size_t) :: bytes
  type(c_ptr) :: field

  if (streamer_field_required_bytes(n, fast, bytes) /= 0) error stop
  allocate(buffer(bytes))
  if (streamer_field_create(faces, n, 5d-4, fast, auto, c_loc(buffer), bytes, field) /= 0) error stop
  if (streamer_field_evaluate(field, charge, n, e, n + 1) /= 0) error stop
  print *, e
end program
