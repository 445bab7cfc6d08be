#!/usr/bin/env bash
# Starts PostgreSQL and some silos on this machine, on loopback only, and stops them again.
#
#   eval "$(deploy/local-cluster.sh start 2)"    # prints the export of QUEUECLUSTER_CLUSTER
#   deploy/local-cluster.sh restart-database
#   deploy/local-cluster.sh stop                 # the data stays, and the next start continues
#
# QUEUECLUSTER          the command (default: queuecluster on the PATH)
# QUEUECLUSTER_DIR      data, logs and process ids (default: queuecluster-local in your data folder)
# QUEUECLUSTER_PORT     PostgreSQL's port (default 15432); silo n takes that plus 3n, 3n + 1 and 3n + 2
# QUEUECLUSTER_THREADS  computing threads of each silo (default 1)
set -euo pipefail

command=${QUEUECLUSTER:-queuecluster}
port=${QUEUECLUSTER_PORT:-15432}
if [ "$(id -u)" = 0 ]; then
  folder=${QUEUECLUSTER_DIR:-/var/lib/queuecluster-local}
else
  folder=${QUEUECLUSTER_DIR:-${XDG_DATA_HOME:-$HOME/.local/share}/queuecluster-local}
fi

fail() {
  echo "local-cluster: $*" >&2
  exit 1
}

# Runs one of PostgreSQL's programs. They refuse to run as root, and Debian keeps them off the PATH.
postgres() {
  local program
  program=$(command -v "$1" || find /usr/lib/postgresql -name "$1" -type f 2>/dev/null | sort -V | tail -n 1)
  [ -n "$program" ] || fail "PostgreSQL's server programs are not installed"
  shift
  if [ "$(id -u)" = 0 ]; then (cd / && runuser -u postgres -- "$program" "$@"); else "$program" "$@"; fi
}

control_database() {
  postgres pg_ctl "$1" --silent --wait --pgdata "$folder/postgres/data" --log "$folder/postgres/log" \
    --options "-c listen_addresses=127.0.0.1 -c port=$port -c unix_socket_directories=" >&2
}

start_database() {
  mkdir -p "$folder/postgres"
  folder=$(cd "$folder" && pwd)
  if [ ! -d "$folder/postgres/data" ]; then
    chmod 700 "$folder/postgres"
    od -An -N16 -tx1 /dev/urandom | tr -d ' \n' >"$folder/postgres/password"
    if [ "$(id -u)" = 0 ]; then chown -R postgres "$folder/postgres"; fi
    postgres initdb --pgdata "$folder/postgres/data" --username queuecluster --encoding UTF8 --no-locale \
      --auth scram-sha-256 --pwfile "$folder/postgres/password" >/dev/null
  fi
  control_database status >/dev/null 2>&1 || control_database start
  connection="Host=127.0.0.1;Port=$port;Database=postgres;Username=queuecluster;Password=$(cat "$folder/postgres/password")"
}

# Whether the process in a file of ours is still the silo that we started, and not another that has its id.
is_silo() {
  [ -f "$1" ] && ps -o args= -p "$(cat "$1")" | grep -q ' silo --port '
}

start_silos() {
  for n in $(seq 1 "$1"); do
    is_silo "$folder/silo-$n.pid" && continue
    # Emptied before the silo starts, or the wait below could find the last start's "is ready".
    : >"$folder/silo-$n.log"
    QUEUECLUSTER_CLUSTER=$connection nohup "$command" silo --port $((port + 3 * n)) --gateway-port $((port + 3 * n + 1)) \
      --health-port $((port + 3 * n + 2)) --threads "${QUEUECLUSTER_THREADS:-1}" >"$folder/silo-$n.log" 2>&1 </dev/null &
    echo $! >"$folder/silo-$n.pid"
  done
  for n in $(seq 1 "$1"); do
    until grep -qs 'is ready' "$folder/silo-$n.log"; do
      sleep 0.2
      is_silo "$folder/silo-$n.pid" || fail "silo $n did not start: $(tail -n 1 "$folder/silo-$n.log")"
    done
  done
}

stop_silos() {
  for file in "$folder"/silo-*.pid; do
    if is_silo "$file"; then kill "$(cat "$file")"; fi
  done
  for file in "$folder"/silo-*.pid; do
    while is_silo "$file"; do sleep 0.2; done
    rm -f "$file"
  done
}

case ${1:-} in
  start)
    [[ ${2:-2} =~ ^[0-9]+$ ]] || fail "the number of silos must be a whole number"
    start_database
    start_silos "${2:-2}"
    echo "export QUEUECLUSTER_CLUSTER='$connection'"
    ;;
  restart-database)
    folder=$(cd "$folder" && pwd)
    control_database restart
    ;;
  stop)
    folder=$(cd "$folder" && pwd)
    stop_silos
    if control_database status >/dev/null 2>&1; then control_database stop; fi
    ;;
  *)
    fail "usage: local-cluster.sh start [SILOS] | restart-database | stop"
    ;;
esac
