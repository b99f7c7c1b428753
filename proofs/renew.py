"""Writes a certificate here for each model that is expected to be proved. Run it with `make proofs`."""

import os
from hashlib import sha256
from pathlib import Path

import routeproof
from routeproof.examples import examples, summary
from routeproof.files import write_files
from verifier.certificate.write import certificate_text

HERE = Path(__file__).parent


def main() -> None:
    for name, path in examples().items():
        if path.suffix == ".ilk" and summary(path)[1] == "proved":
            result = routeproof.check(station := routeproof.load(path), jobs=os.cpu_count() or 1)
            if result.verdict != "proved" or result.proof is None:
                raise SystemExit(f"{path} is not proved")
            inputs = {Path(file).name: sha256(Path(file).read_bytes()).hexdigest() for file in station.sources}
            # With no date, a certificate changes only when its proof does.
            write_files(
                {HERE / f"{name}.json": certificate_text(station, (), result, result.proof, inputs, "")}, force=True
            )
            print(name)


if __name__ == "__main__":
    main()
