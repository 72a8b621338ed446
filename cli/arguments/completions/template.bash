_secateur_candidates() {
    case $1 in
@TABLE@
        *) return 1 ;;
    esac
}

_secateur() {
    local call=secateur current=${COMP_WORDS[COMP_CWORD]} previous=${COMP_WORDS[COMP_CWORD - 1]} candidates word
    # Bash makes three words of `--flag=value`.
    if [[ $current == = ]]; then
        current=
    elif [[ $previous == = ]]; then
        previous=${COMP_WORDS[COMP_CWORD - 2]}
    fi
    for word in "${COMP_WORDS[@]:1:COMP_CWORD - 1}"; do
        [[ $word != -* ]] && _secateur_candidates "$call $word" && call="$call $word"
    done
    if [[ $current == -* ]]; then
        _secateur_candidates "$call/flags"
    else
        _secateur_candidates "$call $previous" || _secateur_candidates "$call"
    fi
    COMPREPLY=($(compgen -W "$candidates" -- "$current"))
}

complete -F _secateur -o bashdefault -o default secateur
