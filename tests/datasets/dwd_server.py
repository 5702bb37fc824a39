"""A stand-in for the DWD archive on loopback, with simulated stations and planned faults."""

import io
import threading
import zipfile
from collections import defaultdict
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer

import pandas as pd

ONE_SITE = [(42.0, 54.6792, 13.4343, "19300101", "")]


def simulated(days, offset=0.0):
    return (days.day + days.month / 10 + offset).to_numpy().round(1)


def station_zip(station, start, end, *, offset=0.0, sites=ONE_SITE, old=False, edit=str):
    days, number = pd.date_range(start, end), int(station)
    names = " LUFTTEMPERATUR;LUFTTEMPERATUR_MAXIMUM" if old else " TMK; TXK"
    product = f"STATIONS_ID;MESS_DATUM;QN_4;{names};eor\r\n" + "".join(
        f"{number:11};{day};    9;{value:7.1f};{value + 5:7.1f};eor\r\n"
        for day, value in zip(days.strftime("%Y%m%d"), simulated(days, offset), strict=True)
    )
    geography = (
        "Stations_id;Stationshoehe;Geogr.Breite;Geogr.Laenge;von_datum;bis_datum;Stationsname\r\n"
    )
    for height, lat, lon, first, last in sites:
        geography += f"{number:6};{height:8.2f};{lat:8.4f};{lon:8.4f};{first};{last:8};Müllheim\r\n"
    content = io.BytesIO()
    with zipfile.ZipFile(content, "w", zipfile.ZIP_DEFLATED) as archive:
        kind, meta = ("Tageswerte", "Stationsmetadaten") if old else ("tag", "Metadaten_Geographie")
        archive.writestr(f"produkt_klima_{kind}_{station}.txt", edit(product) + "\x1a" * old)
        if sites:
            archive.writestr(f"{meta}_{station}.txt", geography.encode("latin-1"))
    return content.getvalue()


class Archive(ThreadingHTTPServer):
    """Serves ``files`` by path. Each request for a path first uses up one of its ``faults``."""

    def __init__(self):
        super().__init__(("127.0.0.1", 0), Handler)
        self.address = f"http://127.0.0.1:{self.server_port}/historical/"
        self.files, self.faults, self.requests = {}, defaultdict(list), []
        self.stopped = threading.Event()
        threading.Thread(target=self.serve_forever, args=[0.01], daemon=True).start()

    def add(self, station, start="2009-12-01", end="2010-03-31", *, recent=False, **options):
        period = f"{start}_{end}".replace("-", "")
        path = f"/historical/tageswerte_KL_{station}_{period}_hist.zip"
        if recent:
            path = f"/recent/tageswerte_KL_{station}_akt.zip"
        self.files[path] = station_zip(station, start, end, **options)
        return path

    def stop(self):
        self.stopped.set()
        self.shutdown()
        self.server_close()


class Handler(BaseHTTPRequestHandler):
    def do_GET(self):
        archive = self.server
        archive.requests.append(self.path)
        fault = archive.faults[self.path].pop(0) if archive.faults[self.path] else None
        body = archive.files.get(self.path)
        if self.path.endswith("/"):
            names = [path[len(self.path) :] for path in archive.files if path.startswith(self.path)]
            body = "".join(f'<a href="{name}">{name[:30]}..&gt;</a>\n' for name in names).encode()
        if fault in ("silent", "stalled"):
            archive.stopped.wait(5 if fault == "silent" else None)
        if fault in ("silent", "stalled", "hang up"):
            return
        if isinstance(fault, tuple):
            status, retry_after = fault
            self.send_response(status)
            self.send_header("Retry-After", retry_after)
            return self.end_headers()
        if fault == "server error" or not body:
            return self.send_error(503 if fault else 404)
        half = body[: len(body) // 2]
        body = {"truncated": half, "empty": b"", "web page": b"<p>Sign in</p>"}.get(fault, body)
        self.send_response(200)
        self.send_header("Content-Length", str(len(body)))
        self.end_headers()
        self.wfile.write(half if fault == "dropped" else body)

    def log_message(self, *_):
        pass
