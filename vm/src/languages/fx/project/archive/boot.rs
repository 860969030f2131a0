//! The boot models that fxlab offers. An archive holds its boot model as plain text, so these waste no byte.
//!
//! They leave out what FX lets them: types, spaces and `return`. A kind of component is written as its number (1 is
//! SMC, 7 is CM and 8 is MX), and an entry point with fewer parameters takes the last arguments: `c` is `c0`, `b` is
//! `bpos` and `x` is `c4`.

/// Each is longer and stronger than the one before, so which makes the smallest archive depends on its scripts.
pub const BOOT_MODELS: [&str; 3] = [ORDER_0, ORDERS_0_TO_4, ORDERS_AND_WORDS];

/// It suits an archive that leaves its models out.
const ORDER_0: &str = "block(){}update(c,b,x){vmx(1,0,c);}main(){vmi(1,0,512,0,-1,0);}";

/// It suits up to about 10 KB of scripts. Shifting twice lets `b` = 4 clear all 32 bits.
const ORDERS_0_TO_4: &str = concat!(
    "block(){}",
    "update(b,x){if(!b)for(;b<5;b++)vmx(7,0,x<<b*4<<b*4);}",
    "main(){vmi(7,0,64,5,0,0);vmi(8,0,200,1,0,0);}",
);

/// It adds a hash of eight bytes, the current word, that word with the punctuation before it, and the byte before the
/// last. The mixer's weights depend on how many of the contexts have been seen before.
const ORDERS_AND_WORDS: &str = concat!(
    "h;w;p;block(){}",
    "byteupdate(x){int b;",
    "vmx(7,0,h=h*16^x&255);",
    "vmx(7,0,w=x&64?w*99+(x&255):0);",
    "vmx(7,0,w+(p=x&64?p:p*64+(x&63))*99);",
    "vmx(7,0,x&65280);",
    "for(b=0;b<5;b++)vmx(7,0,x<<b*4<<b*4);}",
    "bitupdate(){vmx(8,0,vmx(7,0,0));}",
    "main(){vmi(7,0,256,9,0,0);vmi(8,0,200,10,0,0);}",
);
