# shellcheck shell=bash
# What the load tests share. Source it first.

cd "$(dirname "$0")/.." || exit
scripts/install-packages load
source scripts/servers.sh
export LUA_PATH='loadtests/?.lua' EXAMPLES=$scratch

# load WORKLOAD SECONDS CONNECTIONS URL: prints the figures as JSON. Each call sends parts that no other has sent.
load() {
  wrk --threads 1 --connections "$3" --duration "$2s" --timeout 60s --script loadtests/load.lua "$4" \
    -- "$1" "$SRANDOM" | tail -n 1
}

# sound FIGURES: passes them on, unless a request failed.
sound() {
  jq --compact-output --exit-status 'select(.requests > 0 and .errors == 0)' <<<"$1" || fail "requests failed: $1"
}

# verdict TEXT FIGURE CONDITION: prints the text, and fails unless the figure meets the condition, written for jq.
verdict() {
  printf '%s\n' "$1"
  jq --exit-status "$3" <<<"$2" >/dev/null || fail "the figure is out of bounds"
}

# ratio A B, to two places.
ratio() {
  jq --null-input "$1 / $2 * 100 | round / 100"
}
