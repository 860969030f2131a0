/** A model of order 0 that runs `statement` after each bit. */
export function modelWith(statement) {
  return `int seen, i;
int block(int info, int reserved) { return 0; }
int update(int y, int c0, int bpos, int c4) {
    seen++;
    ${statement}
    vmx(SMC, 0, c0);
    return 0;
}
int main() { vmi(SMC, 0, 256, 1023, -1, 0); return 0; }
`;
}

export const ZPAQL = "comp 0 0 0 0 1\n  0 cm 16 255\nhcomp\n  *d=a halt\nend\n";

export const HLSL = "float4 tint;\nfloat4 shade(float2 uv : TEXCOORD) : COLOR {\n    return tint;\n}\n";
export const CPLUSPLUS = "#include <vector>\nint main() {\n    std::vector<int> numbers;\n}\n";
export const FIX = 'module Main;\n\nmain : IO ();\nmain = println("hello");\n';
