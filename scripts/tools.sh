# shellcheck shell=bash
# Tools for checks, kept under target/ and put on PATH. Source it from the repository's root.

tools=$PWD/target/tools
PATH=$tools/python/bin:$tools/debian/usr/bin:$PATH

python_tools() {
  if cmp --silent scripts/requirements.txt "$tools/python/requirements.txt"; then return; fi
  scripts/install-packages lint
  python3 -m venv --clear "$tools/python"
  "$tools/python/bin/pip" install --quiet --disable-pip-version-check --requirement scripts/requirements.txt
  cp scripts/requirements.txt "$tools/python/"
}

# debian_tool PROGRAM PACKAGE: unpacks the package. Installed, it would start a daemon or clash with a vendor's.
debian_tool() {
  if [[ -x $tools/debian/usr/bin/$1 ]]; then return; fi
  mkdir -p "$tools/debian"
  (
    cd "$tools" || exit
    apt-get download --quiet "$2" || { apt-get update --quiet && apt-get download --quiet "$2"; }
    dpkg-deb --extract "$2"_*.deb debian
    rm "$2"_*.deb
  )
}
