"""Real processes on one study. RELIEF_KILLS sets the length of the run."""

import json
import os
import random
import re
import subprocess
import sys
import threading
import time
from concurrent.futures import ThreadPoolExecutor
from http.client import HTTPException
from itertools import count
from urllib.error import HTTPError
from urllib.request import ProxyHandler, Request, build_opener

from relief.batch.study.change_log import load_log
from relief.batch.study.edit_file import load_edits
from relief.batch.study.study_file import load_study_file
from relief.web.catalogue import id_of

KILLS = int(os.environ.get("RELIEF_KILLS", "1"))  # of each server
FILE = "A_1000.png"
WRITERS = {  # each has one part of the same image, and one fact of the same sensor
    "rejected": ("note", str),
    "pixel_size_um": ("part", float),
}
fetch = build_opener(ProxyHandler({})).open


def start(folder, *words):
    home = {name: str(folder.parent) for name in ("XDG_CONFIG_HOME", "APPDATA")}
    command = [sys.executable, "-u", "-m", "relief", *words, str(folder), "--jobs", "1"]
    return subprocess.Popen(command, stdout=subprocess.PIPE, text=True, env=os.environ | home)


def write_until_killed(server, url, part, numbers, acknowledged, delay_s):
    token = re.search(r'name="token" content="(.+?)"', fetch(url).read().decode())[1]

    def call(path, body=None, seen=0):
        headers = {"X-Relief-Token": token, "X-Relief-Tab": part, "X-Relief-Seen": str(seen)}
        data, method = (None, "GET") if body is None else (json.dumps(body).encode(), "PUT")
        return json.load(fetch(Request(f"{url}api/{path}", data, headers, method=method), timeout=60))

    while not call("files")["files"]:
        time.sleep(0.05)
    (fact, kind), image, facts = WRITERS[part], f"images/{id_of(FILE)}", f"sensors/{id_of('A')}/facts"
    for turn, number in enumerate(numbers):
        if turn == 1:
            threading.Timer(delay_s, server.kill).start()
        try:
            shown = call(image)
            call(f"{image}/edit", shown["edit"] | {part: kind(number)}, shown["revision"])
            acknowledged.append((("images", FILE, part), kind(number)))
            call(facts, {fact: str(number)}, call(facts)["revision"])
            acknowledged.append((("sensors", "A", fact), str(number)))
        except HTTPError:
            raise
        except (OSError, HTTPException, json.JSONDecodeError):
            return


def serve_and_kill(folder, part):
    rng, numbers, acknowledged = random.Random(part), count(1), []
    for _ in range(KILLS):
        with start(folder, "review", "--no-browser") as server:
            try:
                url = re.search(r"http://[\d.:]+", server.stdout.readline())[0] + "/"
                write_until_killed(server, url, part, numbers, acknowledged, rng.uniform(0.2, 1.2))
            finally:
                server.kill()
    return acknowledged


def watch_and_kill(folder, servers):
    rng, acknowledged = random.Random(0), []
    for stress in count(100):
        with start(folder, "watch", "--remember", "--stress", str(stress)) as watcher:
            try:
                if any(line.startswith("Watching") for line in watcher.stdout):
                    acknowledged.append((("stress_mpa",), stress))
                time.sleep(rng.uniform(0, 1.5))
            finally:
                watcher.kill()
        if all(server.done() for server in servers):
            break
    return acknowledged


def test_every_acknowledged_change_outlives_the_kills(tmp_path, save_scene):
    save_scene((folder := tmp_path / "study") / FILE, 0.1)
    with ThreadPoolExecutor() as pool:
        servers = [pool.submit(serve_and_kill, folder, part) for part in WRITERS]
        acknowledged = watch_and_kill(folder, servers) + [one for run in servers for one in run.result()]
    # The page also notes the content of the sensor's files.
    logged = [one for change in load_log(folder) for one in change.values if one.key[-1] != "fingerprints"]
    assert set(acknowledged) <= {(value.key, value.after) for value in logged}
    # A value that was lost would show as another `before` in the next change of it.
    last = {}
    for value in logged:
        assert value.before == last.get(value.key)
        last[value.key] = value.after
    stored, edit = load_study_file(folder), load_edits(folder).images[FILE]
    assert last == {
        ("stress_mpa",): stored.settings["stress_mpa"],
        **{("images", FILE, part): getattr(edit, part) for part in WRITERS},
        **{("sensors", "A", fact): getattr(stored.sensors["A"], fact) for fact, _ in WRITERS.values()},
    }
