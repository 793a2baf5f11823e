/* MicroPython's own script allows all 2 MB, and its first start would format over the code. */
ASSERT(__flash_binary_end <= 0x100A0000, "the image reaches into its file system at 0x100A0000; make it smaller")
