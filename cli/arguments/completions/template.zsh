#compdef secateur

_secateur_candidates() {
    case $1 in
@TABLE@
        *) return 1 ;;
    esac
}

_secateur() {
    local call=secateur previous=${words[CURRENT-1]} word
    local -a candidates
    for word in ${words[2,CURRENT-1]}; do
        [[ $word != -* ]] && _secateur_candidates "$call $word" && call="$call $word"
    done
    compset -P 1 '--*=' && previous=${IPREFIX%=}
    if [[ $PREFIX == -* ]]; then
        _secateur_candidates "$call/flags"
    else
        _secateur_candidates "$call $previous" || _secateur_candidates "$call"
    fi
    if (( $#candidates )); then _describe secateur candidates; else _files; fi
}

if [[ $funcstack[1] == _secateur ]]; then _secateur "$@"; else compdef _secateur secateur; fi
