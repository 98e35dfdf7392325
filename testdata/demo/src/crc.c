int crc_byte(unsigned char byte) { return byte ^ 0x5a; }
