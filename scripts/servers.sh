# shellcheck shell=bash
# Workers and Redis on loopback, for checks and load tests. Source it from the repository's root.
# Whatever it starts ends with the script.

BILLET=${BILLET:-target/release/billet}
scratch=$(mktemp -d)
workers_started=0
unset "${!BILLET_@}"
export no_proxy=127.0.0.1

stop_all() {
  local running
  mapfile -t running < <(jobs -pr)
  { kill -KILL "${running[@]}"; wait; } 2>/dev/null || true
  rm -rf "$scratch"
}
trap stop_all EXIT

fail() {
  echo "FAILED: $*" >&2
  exit 1
}

# wait_for SECONDS COMMAND...
wait_for() {
  local deadline=$((SECONDS + $1))
  until "${@:2}" >/dev/null 2>&1; do
    if ((SECONDS > deadline)); then fail "waited $1 s for: ${*:2}"; fi
    sleep 0.05
  done
}

# Below the ports that Linux hands out, and not in the kernel's table of sockets.
free_port() {
  local port=$((20000 + RANDOM % 12000))
  if grep -qsi ":$(printf %04x $port) " /proc/net/tcp /proc/net/tcp6; then free_port; else echo $port; fi
}

# Sets redis_url and redis_pid. Called again, it restarts Redis with the same port and data.
start_redis() {
  redis_port=${redis_port:-$(free_port)}
  redis-server k8s/redis.conf --bind 127.0.0.1 --port "$redis_port" --dir "$scratch" >>"$scratch/redis.log" &
  export redis_pid=$! redis_url=redis://127.0.0.1:$redis_port
  wait_for 20 redis-cli -e -p "$redis_port" dbsize
}

# start_worker FLAG...: sets url and pid. With cpus set, the worker runs on those cores only.
start_worker() {
  local log=$scratch/worker-$((++workers_started)).log
  ${cpus:+taskset --cpu-list "$cpus"} "$BILLET" serve --bind "127.0.0.1:${port:-0}" "$@" 2>"$log" &
  export pid=$!
  wait_for 20 grep '"listening"' "$log"
  url=$(grep '"listening"' "$log" | jq --raw-output .url)
}

# metric NAME: the sum of its series on the latest worker.
metric() {
  curl --silent "$url/metrics" | awk -v name="$1" 'index($1, name) == 1 { sum += $2 } END { printf "%.0f\n", sum }'
}
