/* A small part: 128 KiB of flash and 192 KiB of RAM. The stack is at the bottom of the RAM, so
   that an overflow leaves the RAM and cannot spoil the arena. */
MEMORY
{
  FLASH : ORIGIN = 0x00000000, LENGTH = 128K
  STACK : ORIGIN = 0x20000000, LENGTH = 32K
  RAM   : ORIGIN = ORIGIN(STACK) + LENGTH(STACK), LENGTH = 192K - LENGTH(STACK)
}

__stack_low = ORIGIN(STACK);
__stack_high = ORIGIN(STACK) + LENGTH(STACK);

/* For cortex-m-rt. */
_stack_end = __stack_low;
_stack_start = __stack_high;
