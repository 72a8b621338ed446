Register-ArgumentCompleter -Native -CommandName secateur -ScriptBlock {
    param($current, $line, $cursor)
    $table = @{
@TABLE@
    }
    $words = @($line.CommandElements | Where-Object { $_.Extent.EndOffset -lt $cursor } | ForEach-Object { $_.Extent.Text })
    $key = 'secateur'
    foreach ($word in $words | Select-Object -Skip 1) {
        if (-not $word.StartsWith('-') -and $table.ContainsKey("$key $word")) { $key = "$key $word" }
    }
    if ($current.StartsWith('-')) {
        $key = "$key/flags"
    } elseif ($table.ContainsKey("$key $($words[-1])")) {
        $key = "$key $($words[-1])"
    }
    foreach ($candidate in $table[$key]) {
        $name, $help = $candidate -split ' ', 2
        if ($name.StartsWith($current)) {
            [System.Management.Automation.CompletionResult]::new($name, $name, 'ParameterValue', $help)
        }
    }
}
