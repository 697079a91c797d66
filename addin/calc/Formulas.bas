' Generated from refprice_xl/hosts/catalog.py. Do not edit.

Public Function RP_SOLVE(providers, ParamArray settings())
    Dim rest
    rest = settings
    RP_SOLVE = RefpriceCalculate("RP_SOLVE", Array(providers), rest)
End Function

Public Function RP_SUMMARY(providers, ParamArray settings())
    Dim rest
    rest = settings
    RP_SUMMARY = RefpriceCalculate("RP_SUMMARY", Array(providers), rest)
End Function

Public Function RP_METRIC(metric, providers, ParamArray settings())
    Dim rest
    rest = settings
    RP_METRIC = RefpriceCalculate("RP_METRIC", Array(metric, providers), rest)
End Function

Public Function RP_EVALUATE(providers, exempt, ParamArray settings())
    Dim rest
    rest = settings
    RP_EVALUATE = RefpriceCalculate("RP_EVALUATE", Array(providers, exempt), rest)
End Function

Public Function RP_MIN_DISSATISFIED(providers, ParamArray settings())
    Dim rest
    rest = settings
    RP_MIN_DISSATISFIED = RefpriceCalculate("RP_MIN_DISSATISFIED", Array(providers), rest)
End Function

Public Function RP_SAMPLE(Optional n, Optional seed)
    If IsMissing(n) Then n = ""
    If IsMissing(seed) Then seed = ""
    RP_SAMPLE = RefpriceCalculate("RP_SAMPLE", Array(n, seed), Array())
End Function

Public Function RP_SWEEP(providers, setting, values, ParamArray settings())
    Dim rest
    rest = settings
    RP_SWEEP = RefpriceCalculate("RP_SWEEP", Array(providers, setting, values), rest)
End Function

Public Function RP_BEST_PRICE(providers, ParamArray settings())
    Dim rest
    rest = settings
    RP_BEST_PRICE = RefpriceCalculate("RP_BEST_PRICE", Array(providers), rest)
End Function

Public Function RP_EXPLAIN(providers, ParamArray settings())
    Dim rest
    rest = settings
    RP_EXPLAIN = RefpriceCalculate("RP_EXPLAIN", Array(providers), rest)
End Function

Public Function RP_STABILITY(providers, ParamArray settings())
    Dim rest
    rest = settings
    RP_STABILITY = RefpriceCalculate("RP_STABILITY", Array(providers), rest)
End Function

Public Function RP_FORECAST(providers, ParamArray settings())
    Dim rest
    rest = settings
    RP_FORECAST = RefpriceCalculate("RP_FORECAST", Array(providers), rest)
End Function

Public Function RP_CALIBRATE(pilot, ParamArray settings())
    Dim rest
    rest = settings
    RP_CALIBRATE = RefpriceCalculate("RP_CALIBRATE", Array(pilot), rest)
End Function
