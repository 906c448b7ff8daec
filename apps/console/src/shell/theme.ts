import { createTheme, type CSSVariablesResolver } from '@mantine/core';

const FONT = "Inter, system-ui, -apple-system, 'Segoe UI', Roboto, sans-serif";

export const theme = createTheme({
  fontFamily: FONT,
  fontSizes: { md: '0.875rem', sm: '0.8438rem' },
  headings: {
    fontFamily: FONT,
    fontWeight: '600',
    sizes: {
      h1: { fontSize: '1.3rem' },
      h2: { fontSize: '0.95rem' },
      h3: { fontSize: '0.875rem' },
    },
  },
  primaryColor: 'indigo',
  primaryShade: 8,
  defaultRadius: 6,
  respectReducedMotion: true,
  colors: {
    dark: [
      '#dfe0e5',
      '#b8bac2',
      '#9fa2ad',
      '#696c77',
      '#3a3c45',
      '#2c2e36',
      '#202127',
      '#141518',
      '#101113',
      '#0b0b0d',
    ],
  },
});

/** The library's own greys and reds are too faint for WCAG AA. */
export const colours: CSSVariablesResolver = () => ({
  variables: {},
  light: {
    '--mantine-color-text': '#1c1d22',
    '--mantine-color-dimmed': '#5f636e',
    '--mantine-color-placeholder': '#737782',
    '--mantine-color-error': '#c92a2a',
  },
  dark: {
    '--mantine-color-error': '#ff8787',
    '--mantine-color-anchor': '#91a7ff',
    '--mantine-color-placeholder': '#8b8e99',
  },
});
