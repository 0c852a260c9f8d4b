# need COMMAND PACKAGE... installs Debian's packages, unless the command is there.
need() {
    command -v "$1" >/dev/null || apt_install "${@:2}"
}

apt_install() {
    local as_root
    as_root=$([ "$(id -u)" = 0 ] || echo sudo)
    $as_root apt-get update -qq
    $as_root env DEBIAN_FRONTEND=noninteractive apt-get install -y -qq --no-install-recommends "$@" >/dev/null
}

need_wine() {
    need wine wine wine64
    need ld binutils
    need unzip unzip
}
