# bash completion for pargz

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
        --block-size) words='auto per-thread twice-per-thread' ;;
        --engine) words='seq threads arena' ;;
        --codec) words='native miniz' ;;
        --format) words='gzip bgzf zlib zip raw' ;;
        --nesting) words='flat split blocks oversubscribe sqrt' ;;
        --write) words='stream pwrite mmap' ;;
        -C) words='0 1' ;;
        -D) words='0 1' ;;
        *) [[ $current == -* ]] && words='-d --decompress --uncompress -c --stdout
            --to-stdout -k --keep -f --force -r --recursive -t --test -l --list
            -q --quiet --silent -v --verbose -n --no-name -N --name -i
            --independent -h --help --help-all -V --version --fast --best
            --remove-origin --rm --no-sparse --verify --dry-run --salvage --progress
            --no-progress -o --output --output-dir --manifest --check -S
            --suffix --level -p --threads --processes -b --blocksize
            --block-size --engine --codec --threshold --nesting --write
            --format -z --zlib -K --zip -R --rsyncable --comment -H --huffman
            -U --rle --flush-after --make-index --index -@
            -M --time -m -T --no-time -A --alias -Y --synchronous -L --license
            -F --first -I --iterations -J --maxsplits -O --oneblock
            --memory-limit --range -C -D -0 -1 -2 -3 -4 -5 -6 -7 -8 -9 -10 -11 -12' ;;
    esac
    mapfile -t COMPREPLY < <(compgen -W "$words" -- "$current")
}

complete -o default -F _pargz pargz unpargz
