"""A cluster gives what one machine gives."""

import hashlib
import json

import pytest

# It is not UTF-8, and its contexts depend on the dictionary and on a byte of its own text.
WITH_DICTIONARY = b"""
char word[64] = {0};
dictionary "lists\\\\WORDS.dict" word words;
int length, shift = 3; // fxlab: tune 0..7
int block(int info, int reserved) { return 0; }
int update(int y, int c0, int bpos, int c4) {
    if (bpos == 0) {
        vmx(CM, 0, words);
        vmx(CM, 0, (c4 & 255) >> shift ^ '\xe9');
    }
    vmx(MX, 0, c0);
    return 0;
}
int main() {
    vmi(CM, 0, 64, 2, 0, 0);
    vmi(MX, 0, 64 + (28 << 24), 256, 0, 0);
    return 0;
}
"""


@pytest.mark.parametrize(
    "command",
    [
        "tune mixing.cfg samples/ferry.txt --runs 40 --seed 5 --hold-out 20 --validate samples/wiki.txt",
        "tune project/residue.cfg samples/survey.bin --project project/project.pxv --first 4000 --runs 20",
        "worth mixing.cfg samples/ferry.txt",
        "worth mixing.cfg samples --exact",
    ],
)
def test_the_result_is_that_of_one_machine(pair, processes, command):
    remote = processes.fxlab(f"{command} --json --cluster {pair.address}")
    local = processes.fxlab(f"{command} --json").json()
    assert remote.json() == local
    assert local.get("changes") or local["contexts"]
    assert "measuring on 2 workers, with 2 threads" in remote.log()


def test_each_file_travels_to_each_worker_once(pair, processes):
    files = {"lists/words.dict": b"3\nthe\nferry\nand\n", "empty": b"", "text": processes.read("samples/ferry.txt")[9:]}
    (processes.folder / "lists").mkdir()
    for name, content in [*files.items(), ("a.cfg", WITH_DICTIONARY)]:
        processes.write(name, content)
    before = pair.stored("first").keys()
    command = "tune a.cfg text empty --runs 24 --hold-out 10 --json"
    assert processes.fxlab(f"{command} --cluster {pair.address}").json() == processes.fxlab(command).json()
    stored = pair.stored("first")
    assert stored.keys() - before == {hashlib.sha256(content).hexdigest() for content in files.values()}
    assert pair.stored("second").keys() == stored.keys()

    command = "worth a.cfg text --json"
    assert processes.fxlab(f"{command} --cluster {pair.address}").json() == processes.fxlab(command).json()
    assert pair.stored("first") == stored


def test_a_fault_is_shown_as_on_one_machine(pair, processes):
    processes.write("a.cfg", processes.read("order0.cfg").replace(b"vmx(SMC, 0, c0)", b"vmx(SMC, 0, c0 / bpos)"))
    error = processes.fxlab(f"tune a.cfg samples/ferry.txt --json --cluster {pair.address}").json(status=1)["error"]
    assert error == processes.fxlab("run a.cfg samples/ferry.txt --json").json(status=1)["error"]


def test_the_language_server_takes_the_address_from_its_settings(pair, processes):
    server = processes.fxlab("lsp")

    def send(**message):
        body = json.dumps({"jsonrpc": "2.0", **message}).encode()
        server.stdin.write(b"Content-Length: %d\r\n\r\n%s" % (len(body), body))
        server.stdin.flush()
        while "id" in message:
            length = int(server.stdout.readline().split(b":")[1])
            answer = json.loads(server.stdout.read(length + 2))
            if answer.get("id") == message["id"] and "method" not in answer:
                return answer["result"]

    settings = {"cluster": {"address": pair.address}}
    send(id=1, method="initialize", params={"capabilities": {}, "initializationOptions": settings})
    send(method="initialized", params={})
    argument = {"uri": (processes.folder / "mixing.cfg").as_uri(), "sample": "samples/ferry.txt", "runs": 12}
    tuned = send(id=2, method="workspace/executeCommand", params={"command": "fxlab.tune", "arguments": [argument]})
    assert tuned["changes"] == processes.fxlab("tune mixing.cfg samples/ferry.txt --runs 12 --json").json()["changes"]
    assert "measuring on 2 workers" in server.log()
