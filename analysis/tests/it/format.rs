//! The formatter.

use fxlab_analysis::{TextRange, TextSize};
use insta::assert_snapshot;

use crate::fixture::Fixture;

fn formatted(text: &str) -> String {
    let mut fixture = Fixture::new(text);
    fixture.apply(&fixture.document().format(None).unwrap());
    fixture.text().to_owned()
}

#[test]
fn spacing_and_indentation() {
    let text = "\n\nint a=-1,b ;  \n\n\n\n\nint f(int n,char*p){\nint i;\n\tfor(i=0;i<n;++i)\na=a+p[ i ]*-b- -1;\n\
        if(!a)b=(int)a?1:sizeof (int);\nelse if(a>>1)\n{\n  // why\nf (a,\np);\n// off();\n  // last\n}else{}\n\
        while(a--);\nreturn(a);}";
    assert_snapshot!(formatted(text));
}

#[test]
fn tables_and_comment_columns_stay() {
    let text = "int t[6] = {\n   1,  20,\n  300,  4,   // a row\n};\nenum {A=1,\n      B=2};\nint x;        // one\n              // more\nint longer;   // two\n";
    assert_eq!(formatted(text), text);
}

#[test]
fn line_ends_and_a_byte_order_mark_stay() {
    assert_eq!(
        formatted("\u{feff}int f(){ // c\r\nreturn 1;\r\n}"),
        "\u{feff}int f() { // c\r\n    return 1;\r\n}\r\n"
    );
}

#[test]
fn a_syntax_error_gives_no_edit() {
    assert_eq!(Fixture::new("int f(){return 1+;}").document().format(None), None);
}

#[test]
fn a_range_changes_its_own_lines() {
    let mut fixture = Fixture::new("int f(){\nf( );\n$0f( );\nf( );\n}\n");
    let line = TextRange::at(fixture.cursor, TextSize::of("f( );"));
    fixture.apply(&fixture.document().format(Some(line)).unwrap());
    assert_eq!(fixture.text(), "int f(){\nf( );\n    f();\nf( );\n}\n");
}

#[test]
fn a_chain_of_lines_that_end_in_else_stays_flat() {
    let chain = "int f(int c) {\n    if (c == 1) c = 2; else\n    if (c == 2) c = 3; else\n    if (c == 3) c = 4; else\n        c = 0;\n}\n";
    assert_eq!(formatted(&chain.replace("\n    ", "\n")), chain);
    let nested = "int f(int c) {\n    if (c == 1) c = 2;\n    else\n        if (c == 2) c = 3;\n}\n";
    assert_eq!(formatted(nested), nested);
}
