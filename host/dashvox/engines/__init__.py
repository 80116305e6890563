"""The ways to run the tables: C through Cython or cffi, firmware in QEMU, the reference, and float."""
