// Compiled as ziq is, this shows what the runtime alone takes to start.
export {};
