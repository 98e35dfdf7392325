int crc_byte(unsigned char byte);

int main() { return crc_byte(1); }
