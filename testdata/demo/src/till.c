int calc_add(int a, int b);

int main(void) { return calc_add(1, 2); }
