use str

set edit:completion:arg-completer[secateur] = {|@words|
    var table = [
@TABLE@
    ]
    var key = secateur
    for word $words[1..-1] {
        if (and (not (str:has-prefix $word -)) (has-key $table $key' '$word)) {
            set key = $key' '$word
        }
    }
    if (and (str:has-prefix $words[-1] -) (has-key $table $key/flags)) {
        set key = $key/flags
    } elif (has-key $table $key' '$words[-2]) {
        set key = $key' '$words[-2]
    }
    for candidate $table[$key] {
        edit:complex-candidate $candidate[0] &display=$candidate[0]'  '$candidate[1]
    }
    if (== (count $table[$key]) 0) {
        edit:complete-filename $words[-1]
    }
}
