//! The layout.

use insta::assert_snapshot;

use super::fixture;

fn formatted(text: &str) -> String {
    let mut fixture = fixture(text);
    fixture.apply(&fixture.document().format(None).unwrap());
    assert_eq!(fixture.document().format(None), Some(Vec::new()), "{}", fixture.text());
    fixture.text().into()
}

#[test]
fn the_base_language() {
    assert_snapshot!(formatted(
        "import \"b\":b;\nconst{\n@A,B=-1\n};\nconst LONG  = 1;\nvar @x,y;\nfunction @f(a,c)\n{\nvar(r,e)=b:g(a->B,- -c,f#2);\n\
        for(var i=0;i<3;i++)a[]=a{i}?{1:2}:{ {r*2.0}+e };\nfor(;;){}\nif(!a){\nreturn{\"n\",[\n1,   2,\n[3]\n]};\n}\nelse\n@g(\n1);\n\
        switch(a){\ncase 1 .. 2,'c':\n// why\nbreak;\ndefault:{\nx={var t=1;=t};\n}\n}\ndo{\n}while(a&&\nc);\n}"
    ));
}

#[test]
fn what_the_standard_processors_add() {
    assert_snapshot!(formatted(
        "use \"macros\";\nuse \"classes\";\nmacro m(a,&b)  {  x#a  =$t ; }\nclass A:B\n{\nvar @x:Float [ ],y:A[String];\n\
        constructor create(n:Integer or Float){super::create(n);}\noperator<=>(a:A,b:A){}\nstatic function f([p,q]):[S]\n{\n\
        foreach(var k,v in this . h)m(+ ,  &v);\nreturn new A as B;\na[]=S {.x:1,.y:A::f#1};\n}\n}\nfunction String::g():A;"
    ));
}

#[test]
fn unknown_syntax_is_left_as_it_is() {
    let odd = "function odd()\n{\n      wait  5s   then{ go( ) }\n}";
    let text = format!("use \"timing\"  =  1;\n{odd}\nfunction plain( ){{}}");
    assert_eq!(formatted(&text), format!("use \"timing\" =  1;\n{odd}\nfunction plain() {{}}\n"));
    assert_eq!(fixture(odd).document().format(None), None);
}

#[test]
fn an_endless_comment_does_not_grow() {
    assert_eq!(formatted("var a;  /* to the end"), "var a;  /* to the end\n");
}

#[test]
fn a_file_that_is_indented_with_spaces_stays_so() {
    assert_eq!(formatted("function f() {\n  f();\n}"), "function f() {\n    f();\n}\n");
}
