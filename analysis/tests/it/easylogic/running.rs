//! Runs, on the simulated device. What the device does is model-labelled.

use fxlab_analysis::program::{self, Failure, RunContext};
use insta::assert_snapshot;
use vm::{Console, Engine, Options, Screen};

use super::{fixture, generator};

struct Log(String);

impl Screen for Log {
    fn print(&mut self, bytes: &[u8]) {
        self.0 += &String::from_utf8_lossy(bytes);
    }

    fn is_tracing(&self) -> bool {
        true
    }

    fn trace(&mut self, line: &str) {
        self.0 += &format!("{line}\n");
    }
}

/// What it prints and traces, and its fault. Both engines must agree on all of that.
fn run(script: &str, sample: &[u8]) -> String {
    let fixture = fixture(script);
    let [interpreted, compiled] = [Engine::Interpreter, Engine::Jit].map(|engine| {
        let (options, mut log) = (Options { engine, ..Options::default() }, Log(String::new()));
        let console = Console::new(&mut log, options.limits);
        match program::run(
            &fixture.db,
            fixture.file,
            fxlab_analysis::languages::easylogic::run,
            RunContext { options: &options, console, sample, folders: None },
        ) {
            Ok(()) => log.0,
            Err(Failure::Stopped(stop)) => {
                let frames =
                    stop.stack.iter().take(3).map(|(name, at)| format!("  in {name}, at {}\n", fixture.place(*at)));
                format!("{}fault: {}\n{}", log.0, stop.cause, String::from_iter(frames))
            }
            _ => panic!("{script}\n{}", fixture.drawn()),
        }
    });
    assert_eq!(interpreted, compiled, "{script}");
    compiled
}

fn with_settings(script: &str, settings: &str) -> String {
    run(&format!("//- a.p\n{script}\n//- fxlab.toml\n[easylogic]\n{settings}\n"), b"")
}

#[test]
fn the_engines_agree_on_generated_programs() {
    let logs = Vec::from_iter((0..60).map(|seed| run(&generator::program(seed), b"")));
    let faults = logs.iter().filter(|log| log.contains("fault: ")).count();
    assert!((1..45).contains(&faults), "{faults} of them end in a fault");
}

#[test]
fn faults_name_their_place_and_the_calls() {
    let scripts = [
        "at(i) { new a[3]; return a[i]; }\nmain() at(3)",
        "main() { new a{5}, i = 7; a{i} = 1; a{i + 1} = 1; }",
        "at(a[], i) return a[i]\nmain() { new a[1]; at(a, 1); at(a, 1000000); }",
        "main() { new n; Delay(1 % n); }",
        "main() assert GetVar(SPEED) > 0",
        "down(n) return down(n + 1)\nmain() down(0)",
        "#pragma dynamic 50\nmain() { new a[40]; a[0]++; { new b[40]; b[0]++; } }",
        "main() { new a{4}; DiagnosticsHex(a, cellmax); }",
        "//- a.p\nmain() { again: goto again; }\n//- fxlab.toml\neasylogic.max-steps = 1000\n",
    ];
    assert_snapshot!(String::from_iter(scripts.map(|script| run(script, b""))));
}

#[test]
fn what_pawn_leaves_undefined_is_settled() {
    let script = "main() { new least = cellmin, minus = -1, far = 33, b{4} = {1, 255, 3}; b{1}++;\n\
        Diagnostics(\"%d %d %d %08X %d\", least / minus, least % minus, 1 << far, b[0], -8 >>> 28); }";
    assert_eq!(run(script, b""), "-2147483648 0 2 01000300 15\n");
}

#[test]
fn a_wrong_count_of_arguments_still_runs() {
    let script = "f(a, &b, c[]) Diagnostics(\"%d %d %d\", a, b, c[0])\ng() Diagnostics(\"extra\")\nmain() { f(); Delay(0, g()); Diagnostics(\"%d\"); }";
    assert_eq!(run(script, b""), "0 0 0\nextra\n0\n");
}

#[test]
fn the_clock_is_virtual() {
    let busy = "main() { while (GetVar(UPTIME) < 3) {} Delay(1997); Diagnostics(\"%d\", GetVar(UNIX_TIME)); }";
    assert_eq!(with_settings(busy, "unix-time = 100"), "102\n");
    let endless = "main() { new frame[CANMSG]; Diagnostics(\"on\"); for (;;) CANReceive(frame); }";
    assert_eq!(
        with_settings(endless, "max-ms = 20"),
        "on\n     20 ms  the run ends, as `easylogic.max-ms` is reached\n"
    );
}

#[test]
fn variables_and_tags_start_from_the_settings() {
    let script =
        "main() Diagnostics(\"%d %d %d %d\", GetVar(gLimit), GetVar(SPEED), GetVar(USER_TAG1), GetVar(gOther))";
    assert_eq!(with_settings(script, "vars = { gLimit = 0xFFFFFFFF, SPEED = 54 }\ntags.0x63 = 7"), "-1 54 7 0\n");
}

#[test]
fn the_checksums_give_their_known_values() {
    let script =
        "main() { new t{} = \"123456789\"; Diagnostics(\"%X %X %X\", CRC16(t, 9), CRC8_D5(t, 9), CRC8(0, {1}, 1)); }";
    assert_eq!(run(script, b""), "4B37 BC 91\n");
}

#[test]
fn the_trace_shows_what_is_sent_written_and_switched() {
    let script = r#"
        main()
        {
            new buf{16}, got = 9, message[CANMSG] = [0x123, 0, 2, {7, 8}]
            PortInit(2, 9600, 64)
            Diagnostics("%d %s", PortReadPackage(2, buf, 3, 10, 1), buf)
            Diagnostics("%d", PortReadPackage(2, buf, 16, 10, 1))
            Diagnostics("%d", PortReadPackage(2, buf, 16, 10, 1))
            PortWrite(2, buf, 2)
            SetVar(gCount, 4)
            TagWriteValue(0x3D, 5)
            TagWriteArray(0x6A, 1, buf)
            SetOutputValue(1, 1)
            SavePoint()
            Diagnostics("%d %d", GetVar(CAN8BITR15), GetVar(OUT_1))
            ROMWrite(32, "ab", 2)
            Diagnostics("%d %d", ROMRead(33, buf, 2), ROMRead(32, buf, 3))
            FileWrite("b/x", buf, 2, 1)
            FileWrite("a/y", buf, 1)
            FileWrite("../z", buf, 1)
            for (buf{0} = 0; NextDir("", buf, buf, 16);)
                Diagnostics(buf)
            FileDelete("b/x")
            CANSend(message)
            Diagnostics("%d", SocketOpen("example.org", 80, 5000))
            SocketRecv(buf, 16, got, 100)
            SendAnswer(0, 0, "ok", 2, buf, got)
        }"#;
    assert_snapshot!(run(script, b"hello"));
}

#[test]
fn the_string_functions_come_with_their_include() {
    let script = r#"#include <string>
        main()
        {
            new text{8}, digits{12}
            strpack(text, ''ab'')
            valstr(digits, -1234567)
            strcat(text, digits)
            Diagnostics("%s %d %d %d", text, strlen(text), strcmp(text, "AB-1234", true), strcmp("a", "b"))
        }"#;
    assert_eq!(run(script, b""), "ab-1234 7 0 -1\n");
}

#[test]
fn the_string_library() {
    let script = r#"#include <string>
main()
{
    new text{16}, cells[8], small{4}, raw[2]
    Diagnostics("%d %d %d %d", strfind("abcabc", "bc", _, 2), strfind("abc", ""), strfind("abc", "c", _, 9), strval(" -12x"))
    Diagnostics("%d %s", strcopy(small, "abcdef"), small)
    Diagnostics("%d %d %d", strunpack(cells, "ab"), cells[1], ispacked(cells))
    Diagnostics("%d %s", strmid(text, "abcdef", 4, 99), text)
    Diagnostics("%d %d %s", strmid(small, "abc", 2, 1), strcat(text, "gh"), text)
    Diagnostics("%d %d %s", strdel(text, 9, 10), strdel(text, 1, 3), text)
    strformat(text, _, _, "%s=%02X", "n", 10)
    Diagnostics("%s %d", text, strequal(text, "N=0a", true))
    Diagnostics("%d %X %d", memcpy(raw, [0x11223344], 4, 4), raw[1], memcpy(raw, "abcd", 5, 4))
    uuencode(text, "Cat", 3)
    Diagnostics("%d %s%s", uudecode(small, text), text, small)
    strins(small, "x", 7)
}"#;
    assert_snapshot!(run(script, b""));
}

#[test]
fn the_core_library() {
    let script = r#"#include <core>
double_all(first, ...)
{
    new total = first
    for (new i = 1; i < numargs(); i++)
    {
        total += getarg(i)
        setarg(i, 0, 2 * getarg(i))
    }
    return total
}
second_cell(...) return getarg(0, 1)
main()
{
    new n = 3, list[] = [4, 5], name{8}
    Diagnostics("%d", double_all(1, n, list[1], double_all(10, 20) + 1))
    Diagnostics("%d %d %d %d", n, list[1], second_cell(list), numargs())
    setproperty(1, "Port", 80)
    getproperty(1, .value = 80, .string = name)
    Diagnostics("%s %d %d", name, getproperty(1, "PORT"), existproperty(2, "Port"))
    Diagnostics("%d", deleteproperty(1, "Port"))
    Diagnostics("%d %X %c %d", existproperty(1, "Port"), swapchars(0x11223344), tolower('Q'), 0 <= random(5) < 5)
    second_cell()
}"#;
    assert_snapshot!(run(script, b""));
}

#[test]
fn a_declared_function_gives_what_the_settings_say() {
    let script = "native Delay(time);\nnative Blink(times, const pattern[], {Float,_}:...);\nnative size(const s[]) = strlen;\n\
        main() { Delay(5); Diagnostics(\"%d %d %d %d\", Level(2), Blink(3, \"x\", 1), size(\"ab\"), PortInit(0, 1, 1)); }";
    let settings = "[easylogic.functions]\n\"Level(tank, scale = 10)\" = 42\nPortInit = 0";
    let expected = "      5 ms  port 0 opened at 1 baud\n      5 ms  Blink(3, …) gives 0\n      5 ms  Level(2, 10) gives 42\n42 0 2 0\n";
    assert_eq!(with_settings(script, settings), expected);
}

#[test]
fn the_other_end_of_a_port_can_be_scripted() {
    let script = r#"main()
{
    new packet{16}, byte
    Diagnostics("%d", PortReadPackage(2, packet, 16, 100, 10))
    PortWrite(2, "A", 1)
    Diagnostics("%d", PortWrite(2, "T\r", 2))
    Diagnostics("%d", PortRead(2, byte, 20))
    Diagnostics("%d", PortRead(1, byte, 5))
    Diagnostics("%d", PortReadPackage(2, packet, 16, 100, 10))
    while (!PortRead(2, byte, 0)) {}
    Diagnostics("%X at %d", byte, GetVar(UPTIME))
}"#;
    let settings = "replies = [
        { reply = 'RDY', after-ms = 30 },
        { request = 'AT', reply = 'O', after-ms = 50 },
        { request = 'AT', reply = 'K', after-ms = 55 },
        { request = [0x54, 13], reply = [0xFE], after-ms = 70 },
        { request = 'AT', reply = 'never', port = 1 },
    ]";
    assert_snapshot!(with_settings(script, settings));
}

#[test]
fn defined_knows_the_functions_further_down() {
    let hook = "#if defined hook\nconst HAS = 1\n#else\nconst HAS = 0\n#endif\nmain() Diagnostics(\"%d\", HAS)\n";
    assert_eq!(run(&format!("{hook}stock hook() {{}}"), b""), "1\n");
    assert_eq!(run(&format!("{hook}stock hook"), b""), "0\n");
    let fallback = "#if !defined size\nsize() return 4\n#endif\nmain() Diagnostics(\"%d\", size())";
    assert_eq!(run(fallback, b""), "4\n");
}
