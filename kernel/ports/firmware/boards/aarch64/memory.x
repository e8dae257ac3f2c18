/* In the RAM of the `virt` board. Under qemu-user the gap below the stack is not mapped. */
ENTRY(_start)

SECTIONS
{
  .text 0x40200000 : { KEEP(*(.text.reset)) *(.text .text.*) }
  .rodata : { *(.rodata .rodata.*) }
  .got ALIGN(4K) : { *(.got) }
  .stack 0x40400000 (NOLOAD) : { __stack_low = .; . += 32K; __stack_high = .; }
  .data : { *(.data .data.*) }
  .bss : { *(.bss .bss.*) }
  /DISCARD/ : { *(.eh_frame .eh_frame_hdr) }
}
