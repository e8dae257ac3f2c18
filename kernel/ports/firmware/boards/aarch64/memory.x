/* In the RAM of the `virt` board. Under qemu-user the gap below the stack is not mapped. */
INCLUDE stack.x
ENTRY(_start)

PHDRS
{
  flash PT_LOAD FLAGS(5); /* read and execute */
  ram PT_LOAD FLAGS(6);   /* read and write */
}

SECTIONS
{
  .text 0x40200000 : { KEEP(*(.text.reset)) *(.text .text.*) } :flash
  .rodata : { *(.rodata .rodata.*) }
  .got : { *(.got) }
  .stack 0x40400000 (NOLOAD) : { __stack_low = .; . += STACK_BYTES; __stack_high = .; } :ram
  .data : { *(.data .data.*) }
  .bss : { *(.bss .bss.*) }
  /DISCARD/ : { *(.eh_frame .eh_frame_hdr) }
}
