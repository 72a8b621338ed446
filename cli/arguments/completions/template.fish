function __secateur_candidates
    switch $argv[1]
@TABLE@
    end
    return 1
end

function __secateur_complete
    set -l words (commandline -opc)
    set -l current (commandline -ct)
    set -l call secateur
    for word in $words[2..]
        if not string match -q -- '-*' $word; and __secateur_candidates "$call $word" >/dev/null
            set call "$call $word"
        end
    end
    set -l candidates
    if string match -q -- '-*' "$current"
        set candidates (__secateur_candidates "$call/flags")
    else
        set candidates (__secateur_candidates "$call $words[-1]"; or __secateur_candidates $call)
    end
    if set -q candidates[1]
        printf '%s\n' $candidates
    else
        __fish_complete_path "$current"
    end
end

complete -c secateur -f -a '(__secateur_complete)'
