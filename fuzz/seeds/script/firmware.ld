/* One of each command. */
OUTPUT_FORMAT("elf32-littlearm") ENTRY(reset) EXTERN(vectors) STARTUP(crt0.o) SEARCH_DIR(lib)
GROUP ( libc.a -lgcc AS_NEEDED ( "a b.so" ) ) INCLUDE memory.ld
MEMORY { RAM (rw) : ORIGIN = 0x20000000, LENGTH = 8K }
size = DEFINED(size) ? size : 1K; ASSERT(size > 0, "empty")
SECTIONS {
  .text 0 (NOLOAD) : ALIGN(4) { . += 4; KEEP(*(SORT(.isr.*) .isr)) PROVIDE(end = .); LONG(size) } >RAM AT> ROM :text =0xff
  OVERLAY 0x1000 : { .one { a.o(.text) } }
  /DISCARD/ : { *(EXCLUDE_FILE(*crt.o) .junk) }
} INSERT AFTER .data;
