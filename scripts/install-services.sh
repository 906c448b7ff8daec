#!/usr/bin/env bash
# Installs what `npm run test:server` needs on Debian, as root: Postgres, pgvector, Redis and
# PgBouncer. It starts nothing. Every step has a time limit, so that it fails and never hangs.
set -euo pipefail
cd "$(dirname "$0")/.."

node scripts/services.js --check 2>/dev/null && exit 0
if [ "$(id -u)" != 0 ] || ! command -v apt-get >/dev/null; then
  node scripts/services.js --check || echo "This script can install them only as root, with apt." >&2
  exit 1
fi

export DEBIAN_FRONTEND=noninteractive
work=$(mktemp -d)
chmod 755 "$work"
policy=/usr/sbin/policy-rc.d
finish() {
  [ $? = 0 ] || echo "The services could not be installed." >&2
  [ ! -e "$work/own-policy" ] || rm -f "$policy"
  rm -rf "$work"
}
trap finish EXIT

# Debian would start each service on its usual port.
if [ ! -e "$policy" ]; then
  touch "$work/own-policy"
  printf '#!/bin/sh\nexit 101\n' >"$policy"
  chmod 755 "$policy"
fi

apt() { timeout 600 apt-get -qq -o DPkg::Lock::Timeout=120 "$@" </dev/null; }
add() { apt install -y --no-install-recommends "$@" >/dev/null; }

apt update
add postgresql redis-server pgbouncer openssl procps
major=$(ls /usr/lib/postgresql | sort -n | tail -1)

if [ -f "/usr/share/postgresql/$major/extension/vector.control" ]; then
  :
elif apt-cache show "postgresql-$major-pgvector" >/dev/null 2>&1; then
  add "postgresql-$major-pgvector"
else
  # Debian 12 has no such package, so it is built from Debian 13's source package. The lists for
  # that are kept apart, and the machine's own sources stay as they are.
  add "postgresql-server-dev-$major" dpkg-dev make gcc libc6-dev
  (
    cd "$work"
    mkdir -p lists/partial cache/archives/partial
    archive=$(apt-get indextargets --format '$(REPO_URI)' 'Codename: bookworm' | sed -n 1p)
    keyring=/usr/share/keyrings/debian-archive-keyring.gpg
    echo "deb-src [signed-by=$keyring] $archive trixie main" >sources.list
    apart=(-o "Dir::Etc::sourcelist=$work/sources.list" -o Dir::Etc::sourceparts=-
      -o "Dir::State::lists=$work/lists" -o "Dir::Cache=$work/cache")
    apt "${apart[@]}" update
    apt "${apart[@]}" source pgvector >/dev/null
    # An empty OPTFLAGS, or the build would suit only this machine's processor.
    timeout 600 make -s -C pgvector-*/ -j"$(nproc)" OPTFLAGS= with_llvm=no \
      "PG_CONFIG=/usr/lib/postgresql/$major/bin/pg_config" install
  )
fi
node scripts/services.js --check
