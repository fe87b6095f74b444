# bash completion for pargz. Made by pargz --generate, from the table of flags.

_pargz() {
    local current=${COMP_WORDS[COMP_CWORD]} previous=${COMP_WORDS[COMP_CWORD - 1]} words=
    # bash splits --engine=seq at the equals sign.
    if [[ $current == = ]]; then
        current=
    elif [[ $previous == = ]]; then
        previous=${COMP_WORDS[COMP_CWORD - 2]}
    fi
    case $previous in
        --level) words='0 1 2 3 4 5 6 7 8 9 10 11 12' ;;
        --format) words='gzip bgzf zlib zip raw' ;;
        --engine) words='seq threads arena' ;;
        --codec) words='native miniz' ;;
        --threshold) words='auto' ;;
        --block-size) words='auto per-thread twice-per-thread' ;;
        --nesting) words='flat split blocks oversubscribe sqrt' ;;
        --write) words='stream pwrite mmap' ;;
        --generate) words='man bash zsh fish' ;;
        -C) words='0 1' ;;
        -D) words='0 1' ;;
        *) [[ $current == -* ]] && words='
            -d --decompress --uncompress
            -t --test
            -l --list
            --range
            --salvage
            --level
            --fast
            --best
            --dry-run
            --format
            -z --zlib
            -K --zip
            -R --rsyncable
            --comment
            -H --huffman
            -U --rle
            --flush-after
            --make-index
            --index
            -c --stdout --to-stdout
            -o --output
            --output-dir
            -r --recursive
            -f --force
            -S --suffix
            -N --name
            -n --no-name
            -M --time
            -m -T --no-time
            -A --alias
            --remove-origin --rm
            -k --keep
            --verify
            -Y --synchronous
            --no-sparse
            --manifest
            --check
            -p -@ --threads --processes
            --engine
            --codec
            --threshold
            --block-size
            --nesting
            --write
            --memory-limit
            -q --quiet --silent
            -v --verbose
            --progress
            --no-progress
            -h --help
            --help-all
            -V --version
            -L --license
            --generate
            -b --blocksize
            -i --independent
            -I --iterations
            -F --first
            -J --maxsplits
            -O --oneblock
            -C
            -D
            -0 -1 -2 -3 -4 -5 -6 -7 -8 -9 -10 -11 -12' ;;
    esac
    mapfile -t COMPREPLY < <(compgen -W "$words" -- "$current")
}

complete -o default -F _pargz pargz unpargz
