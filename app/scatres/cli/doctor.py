"""scatres doctor"""

from dataclasses import asdict

from scatres.cli import options, output
from scatres.cli.failure import BAD_INPUT, DONE
from scatres.cli.work import working

FORMAT = 1


def doctor(as_json: options.Json = False) -> int:
    """Check this machine's libraries, MPI and compiler, and say what to do about a gap."""
    from importlib.metadata import version

    from scatres.runtime.checks import run_checks

    with working(as_json):
        checks = run_checks()
    ok = all(check.status != "failed" for check in checks)
    if as_json:
        listed = [asdict(check) for check in checks]
        output.print_json({"format": FORMAT, "version": version("scatres"), "ok": ok, "checks": listed})
    else:
        for check in checks:
            output.say(f"{check.status:<8} {check.name:<9} {check.detail}")
        output.say(f"scatres {version('scatres')} {'is ready' if ok else 'cannot run until that is mended'}")
    return DONE if ok else BAD_INPUT
