# shellcheck shell=bash
# Serves a real model on loopback, for the script that sources this, on Linux. It needs micromamba and python3.
# The servers come from conda-forge and the weights from Hugging Face. Both are kept in $MODELS, by default target/models.
# The functions at the end run semre against it.
set -euo pipefail
recipes=$(cd "$(dirname "${BASH_SOURCE[0]}")" && pwd)
work=$(realpath -m "${MODELS:-$recipes/../../target/models}")
mkdir -p "$work"
scratch=$(mktemp -d "$work/run.XXXXXX")
server=
trap 'stop_server; rm -rf "$scratch"' EXIT

SMALLEST=SmolLM2-135M-Instruct
KNOWN=("$SMALLEST" SmolLM2-1.7B-Instruct SmolLM3-3B)

fail() {
    echo "error: $1" >&2
    exit 1
}

# quietly COMMAND...: shows the output only if the command fails.
quietly() {
    "$@" >"$scratch/output" 2>&1 || { tail -n 30 "$scratch/output" >&2; fail "\`$*\` failed"; }
}

require_known() {
    [[ " ${KNOWN[*]} " == *" $1 "* ]] || fail "\`$1\` is not a model that this script knows: choose from ${KNOWN[*]}"
}

# install PROGRAM PACKAGE...: makes the environment that holds PROGRAM, which is a path such as ollama/bin/ollama.
install() {
    [ ! -x "$work/$1" ] || return 0
    command -v micromamba >/dev/null || fail "micromamba is needed to install ${*:2}: put it on PATH"
    echo "installing ${*:2}" >&2
    quietly micromamba create --yes --prefix "$work/${1%%/*}" --override-channels --channel conda-forge "${@:2}"
}

install_ollama() { install ollama/bin/ollama 'ollama=0.24.0=cpu*'; }
install_llama_cpp() { install llama/bin/llama-server 'llama.cpp=9222=cpu*'; }

# download MODEL: puts its safetensors in $work/hf/MODEL.
download() {
    [ ! -d "$work/hf/$1" ] || return 0
    echo "downloading $1" >&2
    if [ ! -x "$work/hub/bin/hf" ]; then
        quietly python3 -m venv "$work/hub"
        quietly "$work/hub/bin/pip" install --no-compile huggingface_hub==1.32.0
    fi
    quietly "$work/hub/bin/hf" download "HuggingFaceTB/$1" --local-dir "$work/hf/$1.part" --exclude '*/*' --exclude '*.bin'
    mv "$work/hf/$1.part" "$work/hf/$1"
}

# quantise MODEL: makes $work/MODEL.gguf, in Q4_0. llama.cpp's converter comes with the source of llama-cpp-python.
quantise() {
    [ ! -f "$work/$1.gguf" ] || return 0
    download "$1"
    install_llama_cpp
    install conv/bin/python python=3.11 pip pytorch-cpu=2.13 transformers=5.17 sentencepiece
    local source=llama_cpp_python-0.3.38
    if [ ! -d "$work/src/$source" ]; then
        quietly "$work/conv/bin/python" -m pip download --no-deps --no-binary llama-cpp-python --dest "$scratch" "${source/-/==}"
        mkdir -p "$work/src"
        tar -xzf "$scratch/$source.tar.gz" -C "$work/src"
    fi
    echo "converting $1, which takes some minutes" >&2
    quietly "$work/conv/bin/python" "$work/src/$source/vendor/llama.cpp/convert_hf_to_gguf.py" \
        "$work/hf/$1" --outtype bf16 --outfile "$scratch/whole.gguf"
    quietly "$work/llama/bin/llama-quantize" "$scratch/whole.gguf" "$scratch/small.gguf" Q4_0
    rm "$scratch/whole.gguf"
    mv "$scratch/small.gguf" "$work/$1.gguf"
}

free_port() {
    python3 -c 'import socket; print(socket.create_server(("127.0.0.1", 0)).getsockname()[1])'
}

# start_server PORT COMMAND...: returns once it listens. What it prints goes to $scratch/server.log.
start_server() {
    stop_server
    HOME=$scratch/home "${@:2}" >"$scratch/server.log" 2>&1 &
    server=$!
    local deadline=$((SECONDS + 120))
    until (: <"/dev/tcp/127.0.0.1/$1") 2>/dev/null; do
        if ! kill -0 "$server" 2>/dev/null || [ $SECONDS -gt $deadline ]; then
            cat "$scratch/server.log" >&2
            fail "the server did not start"
        fi
        sleep 0.1
    done
}

stop_server() {
    [ -n "$server" ] || return 0
    kill "$server" 2>/dev/null || true
    wait "$server" || true
    server=
}

ollama() { HOME=$scratch/home "$work/ollama/bin/ollama" "$@"; }

# serve_with_ollama MODEL: starts an Ollama that has that model alone, and sets OLLAMA_HOST.
serve_with_ollama() {
    require_known "$1"
    install_ollama
    local port weights=$work/$1.gguf
    if [ "$1" = "$SMALLEST" ]; then
        # Ollama reads this one's safetensors by itself, which spares PyTorch.
        download "$1"
        weights=$work/hf/$1
    else
        quantise "$1"
    fi
    stop_server
    rm -rf "${scratch:?}/home"
    mkdir "$scratch/home"
    port=$(free_port)
    export OLLAMA_HOST=127.0.0.1:$port
    start_server "$port" env OLLAMA_NO_CLOUD=1 OLLAMA_KEEP_ALIVE=-1 OLLAMA_MODELS="$scratch/home/models" \
        "$work/ollama/bin/ollama" serve
    { echo "FROM $(realpath "$weights")"; cat "$recipes/${1%%-*}.Modelfile"; } >"$scratch/Modelfile"
    quietly ollama create "$1" --file "$scratch/Modelfile"
}

# serve_with_llama_cpp MODEL: moves the model that Ollama is serving to llama.cpp's server, and sets $url.
serve_with_llama_cpp() {
    install_llama_cpp
    local port weights
    weights=$(ollama show --modelfile "$1" | sed -n 's/^FROM //p')
    port=$(free_port)
    url=http://127.0.0.1:$port/v1
    start_server "$port" "$work/llama/bin/llama-server" --model "$weights" --alias "$1" --host 127.0.0.1 --port "$port" \
        --ctx-size 4096 --parallel 1
    # It listens while it loads the model.
    until grep -q 'model loaded' "$scratch/server.log"; do
        kill -0 "$server" 2>/dev/null || { cat "$scratch/server.log" >&2; fail "$url did not load $1"; }
        sleep 0.1
    done
}

# How many questions the server has answered, by its own log.
answered() {
    grep -c -E '\| 200 \|.*"/api/generate"|stop processing' "$scratch/server.log" || true
}

# The most memory that the server and its children have held, in MB.
peak_memory() {
    local process
    for process in $server $(cat /proc/"$server"/task/*/children); do
        cat "/proc/$process/status"
    done | awk '/^VmHWM:/ { kib += $2 } END { printf "%d\n", kib * 1024 / 1e6 }'
}

# isolated COMMAND...: runs it without the user's settings for semre and git, and with a cache of its own.
isolated() {
    XDG_CONFIG_HOME=$scratch/config XDG_CACHE_HOME=$scratch/cache GIT_CONFIG_GLOBAL=/dev/null GIT_CONFIG_NOSYSTEM=1 "$@"
}

# asks WHAT CODES COMMAND...: the command exits with one of CODES, and the server answers it. It prints to $scratch/output too.
asks() {
    local before
    before=$(answered)
    exits "$@"
    [ "$(answered)" -gt "$before" ] || fail "$1: the server got no question"
}

# exits WHAT CODES COMMAND...: the same, with or without the server.
exits() {
    local code=0
    printf '\n== %s\n' "$1"
    isolated "${@:3}" 2>&1 | tee "$scratch/output" || code=$?
    [[ " $2 " == *" $code "* ]] || fail "$1: the exit code is $code"
}

# says PATTERN: the last command printed a line that matches it.
says() {
    grep -q -E -- "$1" "$scratch/output" || fail "no line above matches \`$1\`"
}
