/* The firmware has no handlers of interrupts for cortex-m-rt to name. */
