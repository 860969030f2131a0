"""The languages that print."""

from editor import until

# The file, its type, a text that prints `42` and then faults, the fault's line, and the sign of a comment.
PROGRAMS = [
    ("a.fx", "fxscript", "var zero\neval 6 * 7\neval 1 / zero\n", 3, "# "),
    ("b.fx", "standard-fx", "loop(): loop;\nmain(): {print(6 * 7), loop}\n", 1, ""),
    (
        "c.cpp",
        "easylogic",
        'main()\n{\n    new zero = 0\n    Diagnostics("%d", 42)\n    Delay(1 / zero)\n}\n',
        5,
        "// ",
    ),
    ("d.fix", "fixscript", "function main()\n{\n\tlog(6 * 7);\n\treturn [1][2];\n}\n", 4, "// "),
]

# For each type, a text, and the highlight at some places in it.
HIGHLIGHTS = {
    "fxscript": (
        "@include lib.fx # why\nmacro hit $hp\n%again: set hp-1, 0x1f % n\n",
        {"lib": "String", "why": "Comment", "macro": "Keyword", "$hp": "Identifier", "%again": "Label", "1,": ""},
    ),
    "standard-fx": (
        '$math;\nvec + ?(it\'s (a) note): ?(a, b){ f("x;y", 86 400) };\nlast one(): _true\n',
        {"math": "Include", "vec": "Type", "note": "Comment", "y": "String", "400": "Number", "one": "Function"},
    ),
    "easylogic": (
        '#include "..\\a\\"\nnew bool:on = 1\'000 + it.state //! @brief x\n',
        {"..": "String", "new": "StorageClass", "bool": "Type", "000": "Number", "state": "", "@b": "SpecialComment"},
    ),
    "fixscript": (
        'use "classes";\nclass Box { var output = size#1; /* why */ }\n',
        {"use": "Include", "class ": "Keyword", "Box": "Type", "output": "", "#1": "Function", "why": "Comment"},
    ),
}


def test_each_language_is_recognised_and_runs_from_its_lens(vim):
    for name, filetype, text, fault_line, comment in PROGRAMS:
        (vim.folder / name).write_text(text)
        vim.open_script(name)
        assert vim.filetype() == filetype
        vim.go_to_lens()
        vim.lua("vim.lsp.codelens.run()")
        until(lambda name=name: vim.results().startswith(f"{name}: ") and "\n42\n" in vim.results())
        until(lambda line=fault_line: (line, "run-fault") in vim.diagnostics())
        assert vim.nvim.current.buffer.options["commentstring"].removesuffix("%s") == comment


def test_syntax(vim):
    for filetype, (text, expected) in HIGHLIGHTS.items():
        vim.nvim.command(f"enew! | setlocal buftype=nofile filetype={filetype}")
        vim.nvim.current.buffer[:] = text.splitlines()
        assert {needle: vim.highlight_at(needle) for needle in expected} == expected


def test_other_tools_files_are_left_alone_until_a_folder_is_turned_on(vim):
    foreign = {
        "effect.fx": "float4 tint;\nfloat4 shade(float2 uv : TEXCOORD) : COLOR {\n    return tint;\n}\n",
        "other.fix": 'module Main;\n\nmain : IO ();\nmain = println("hello");\n',
        "real.cpp": "#include <vector>\nint main() {\n    std::vector<int> numbers;\n}\n",
    }
    for name, text in foreign.items():
        (vim.folder / name).write_text(text)
    assert [vim.edit(name) for name in foreign][1:] == ["", "cpp"]
    assert vim.lua("#vim.lsp.get_clients()") == 0

    settings = (vim.folder / "fxlab.toml").read_text()
    vim.nvim.command("FxlabUse easylogic")
    assert vim.filetype() == "easylogic"
    vim.nvim.command("FxlabUse easylogic")
    assert (vim.folder / "fxlab.toml").read_text() == f'language = "easylogic"\n{settings}'
    vim.keys(":FxlabUse fxscript<CR>")
    assert "already names the language easylogic" in vim.messages()
    vim.nvim.command("FxlabUse fxscript samples")
    assert (vim.folder / "samples/fxlab.toml").read_text() == 'language = "fxscript"\n'


def test_a_new_fx_file_gets_the_language_that_is_typed(vim):
    for name, line, filetype in [("a.fx", "float4 tint;", ""), ("b.fx", "main(): print(1)", "standard-fx")]:
        vim.open_script(name)
        assert vim.filetype() == "fxscript"
        vim.keys(f"i{line}<Esc>:write<CR>")
        assert vim.filetype() == filetype
    vim.nvim.command("FxlabRun")
    until(lambda: "\n1\n" in vim.results())
    assert vim.lua("vim.diagnostic.get()") == []


def test_fixscript_is_shown_as_its_processors_leave_it(vim):
    vim.open_script("fixscript/inventory.fix")
    vim.nvim.command("FxlabExpand")
    [shown] = until(lambda: [it.buffer for it in vim.nvim.windows if it.buffer.name.endswith("(expanded)")])
    assert (shown.options["filetype"], shown.options["modifiable"]) == ("fixscript", False)
    assert "function main" in "\n".join(shown)
    assert shown[:] != vim.nvim.current.buffer[:]


def test_a_trace_lists_what_easylogic_does_to_the_device(vim):
    vim.open_script("easylogic/fuel.cpp")
    vim.nvim.command("FxlabTrace")
    until(lambda: "port 2 sent 3F 0A" in vim.results())
    assert vim.results().startswith("fuel.cpp on sensor.txt: ")
