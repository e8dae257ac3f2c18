/* The board's first SRAM stands in for flash, and its PSRAM is the RAM. The stack is at
   the bottom of the RAM, so that an overflow leaves the RAM and cannot spoil the arena. */
INCLUDE stack.x

MEMORY
{
  FLASH : ORIGIN = 0x00000000, LENGTH = 4M
  STACK : ORIGIN = 0x60000000, LENGTH = STACK_BYTES
  RAM   : ORIGIN = ORIGIN(STACK) + LENGTH(STACK), LENGTH = 16M - LENGTH(STACK)
}

__stack_low = ORIGIN(STACK);
__stack_high = ORIGIN(STACK) + LENGTH(STACK);

/* For cortex-m-rt. */
_stack_end = __stack_low;
_stack_start = __stack_high;
