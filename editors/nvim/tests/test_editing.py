import pytest
from editor import until

ZPAQL = "comp 0 0 0 0 1\n  0 cm 16 255\nhcomp\n  *d=a halt\nend\n"


def test_a_mistake_is_shown_saved_and_fixed(vim):
    vim.open_script("mixing.cfg")
    source = vim.text()
    vim.go_to("bpos == 0")
    vim.keys("ib<Esc>:write<CR>")
    assert until(vim.diagnostics) == [(16, "undefined-name")]
    assert "bbpos == 0" in (vim.folder / "mixing.cfg").read_text()

    vim.keys("gra")
    until(lambda: not vim.diagnostics())
    assert vim.text() == source


def test_hover_hints_and_definitions(vim):
    vim.open_script("mixing.cfg")
    hints = until(lambda: vim.lua("vim.lsp.inlay_hint.get({ bufnr = 0 })"))
    assert "memory:" in [it["inlay_hint"]["label"] for it in hints]
    vim.go_to("vmi(CM")
    vim.keys("K")
    assert "hashed context map" in until(vim.floating_text)

    vim.go_to("MIXED, 0")
    vim.keys("<C-]>")
    until(lambda: vim.nvim.current.line.startswith("enum {MIXED}"))

    vim.open_script("project/project.pxv")
    vim.go_to("pgm.det")
    vim.lua("vim.lsp.buf.definition()")
    until(lambda: vim.nvim.current.buffer.name.endswith("pgm.det"))
    assert vim.filetype() == "fx"


def test_lenses_follow_edits(vim):
    vim.open_script("mixing.cfg")
    assert "4 components" in vim.lenses()
    vim.go_to("vmi(APM1")
    vim.nvim.input("ovmi(APM1, 1, 256, 7, MIXED, 0);<Esc>")
    until(lambda: "5 components" in vim.lenses())
    vim.keys(":FxlabRun<CR>")
    until(lambda: "bits per byte" in vim.lenses())


def test_an_edit_updates_the_diagnostics_of_a_file_that_depends_on_it(vim):
    vim.open_script("fixscript/inventory.fix")
    importer = vim.nvim.current.buffer.number
    vim.edit("fixscript/money.fix")
    until(lambda: vim.lua("vim.lsp.get_clients({ bufnr = 0 })[1] ~= nil"))
    vim.keys(":%s/^function /function renamed_/<CR>")
    until(lambda: vim.lua("vim.diagnostic.get(...)", importer))
    vim.keys("u")
    until(lambda: not vim.lua("vim.diagnostic.get(...)", importer))


def test_a_kind_of_hint_can_be_turned_off(launch):
    vim = launch("--cmd", "lua vim.lsp.config('fxlab', { settings = { inlayHints = { parameters = false } } })")
    vim.open_script("mixing.cfg")
    hints = until(lambda: vim.lua("vim.lsp.inlay_hint.get({ bufnr = 0 })"))
    assert "memory:" not in [it["inlay_hint"]["label"] for it in hints]


@pytest.mark.parametrize(
    ("name", "needle", "group"),
    [
        ("mixing.cfg", "enum", "fxType"),
        ("mixing.cfg", "0xff", "fxNumber"),
        ("mixing.cfg", "vmi` to see", "fxComment"),
        ("text.cfg", "'A'", "fxCharacter"),
        ("project/project.pxv", "prose.cfg", "pxvPath"),
        ("project/project.pxv", "-1", "pxvNumber"),
        ("project/project.pxv", "compress 1", "pxvKeyword"),
    ],
)
def test_syntax(vim, name, needle, group):
    vim.edit(name)
    vim.go_to(needle)
    assert vim.nvim.eval("synIDattr(synID(line('.'), col('.'), 1), 'name')") == group


def test_commenting(vim):
    vim.edit("order0.cfg")
    vim.go_to("int main")
    vim.keys("gcc")
    assert vim.nvim.current.line == "// int main() {"


def test_other_tools_files_are_left_alone(vim):
    for name, text, filetype in [("setup.cfg", "[metadata]\nname = example\n", "dosini"), ("zpaq.cfg", ZPAQL, "cfg")]:
        (vim.folder / name).write_text(text)
        assert vim.edit(name) == filetype
    vim.open_script("order0.cfg")
    assert vim.lua("vim.tbl_count(vim.lsp.get_clients()[1].attached_buffers)") == 1
    assert vim.lua("vim.diagnostic.get()") == []


def test_a_new_file_is_fx_beside_others_or_once_it_says_so(vim):
    assert vim.edit("new.cfg") == "fx"
    assert vim.edit("NEW MODEL.CFG") == "fx"
    (vim.folder / "elsewhere").mkdir()
    assert vim.edit("elsewhere/lonely.cfg") == "cfg"
    vim.keys(":read order0.cfg<CR>:write<CR>")
    assert vim.filetype() == "fx"
    until(vim.lenses)


def test_the_user_can_override_detection(vim):
    (vim.folder / "fxlab.toml").write_text('[languages]\n"order0.cfg" = "none"\n')
    assert vim.edit("order0.cfg") == "cfg"
    (vim.folder / "marked.cfg").write_text("int main() {}\n// vim: filetype=c\n")
    vim.nvim.command("set modeline")
    assert vim.edit("marked.cfg") == "c"
    vim.nvim.vars["filetype_cfg"] = "dosini"
    assert vim.edit("mixing.cfg") == "dosini"
