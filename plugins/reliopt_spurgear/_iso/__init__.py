"""The formulas of ISO 6336:2019 for solid external steel gears, which every model here shares.

Units: mm, N, MPa, µm, m/s, rpm. A module for each part of the standard:

    load_factors   part 1: K_v, K_β and K_α, and the stiffness and running-in that they rest on
    accuracy       the deviations of ISO 1328-1 that those factors need
    stresses       parts 2 and 3: Z_B, and the tooth root
    strength       parts 2, 3 and 5: strength against load cycles
"""
