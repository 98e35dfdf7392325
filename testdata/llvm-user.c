/* A small program that draws on LLVM's core, optimiser and x86 back end, through their C interface. */
void LLVMInitializeX86TargetInfo(void), LLVMInitializeX86Target(void), LLVMInitializeX86TargetMC(void);
void LLVMInitializeX86AsmPrinter(void);
void *LLVMModuleCreateWithName(const char *), *LLVMPassManagerBuilderCreate(void);

int main(void) {
  LLVMInitializeX86TargetInfo();
  LLVMInitializeX86Target();
  LLVMInitializeX86TargetMC();
  LLVMInitializeX86AsmPrinter();
  return !LLVMModuleCreateWithName("demo") || !LLVMPassManagerBuilderCreate();
}
