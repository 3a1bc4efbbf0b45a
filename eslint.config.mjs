import js from '@eslint/js';
import { defineConfig } from 'eslint/config';
import globals from 'globals';
import tseslint from 'typescript-eslint';

const CORE = ['module', 'motor', 'units', 'jobs', 'axis'];
/** The folders of src/lib, each with the others that it may import. */
const LAYERS = {
  protocol: [],
  models: ['protocol'],
  language: ['protocol', 'models'],
  transport: ['protocol'],
  simulator: ['protocol', 'models', 'transport'],
  arbiter: ['protocol', 'transport'],
  diagnosis: ['protocol', 'models', 'transport', 'arbiter', 'module'],
  module: ['protocol', 'models', 'transport', 'arbiter'],
  motor: ['protocol', 'models', 'arbiter', 'module'],
  units: ['protocol', 'models', 'motor'],
  jobs: ['protocol', 'models', 'language', 'arbiter', 'module', 'motor', 'units'],
  axis: ['protocol', 'models', 'arbiter', 'module', 'motor', 'units', 'jobs'],
  parameters: ['protocol', 'models', 'language', 'arbiter', ...CORE],
  io: ['protocol', 'models', 'arbiter', ...CORE],
  program: ['protocol', 'models', 'language', 'arbiter', ...CORE],
  sequence: ['protocol', 'models', 'language', ...CORE, 'io'],
  commissioning: [
    'protocol',
    'models',
    'language',
    'arbiter',
    ...CORE,
    'parameters',
    'io',
    'program',
  ],
  plc: CORE,
  api: ['language', ...CORE, 'parameters', 'io', 'program', 'sequence'],
};

const OUTSIDE_THE_LIBRARY = {
  group: ['node-red', '@node-red/*', '**/nodes/**', '**/routes/**', '**/editor/**', '**/cli/**'],
  message: 'src/lib knows nothing of Node-RED, the editor or the command line.',
};

const layerRules = Object.entries(LAYERS).map(([layer, allowed]) => {
  const forbidden = Object.keys(LAYERS).filter((name) => ![layer, ...allowed].includes(name));
  const upwards = {
    group: forbidden.map((name) => `../**/${name}/**`),
    message: `${layer} may import only: ${allowed.join(', ') || 'no other layer'}.`,
  };
  return {
    files: [`src/lib/${layer}/**`],
    rules: { 'no-restricted-imports': ['error', { patterns: [OUTSIDE_THE_LIBRARY, upwards] }] },
  };
});

export default defineConfig(
  { ignores: ['dist', 'resources', '.cache', '.demo'] },
  js.configs.recommended,
  { languageOptions: { globals: globals.node } },
  { files: ['**/*.ts'], extends: [tseslint.configs.recommended] },
  {
    files: ['src/**/*.ts'],
    extends: [tseslint.configs.strictTypeChecked],
    languageOptions: { parserOptions: { projectService: true } },
    rules: {
      eqeqeq: 'error',
      '@typescript-eslint/explicit-function-return-type': ['error', { allowExpressions: true }],
      '@typescript-eslint/no-confusing-void-expression': [
        'error',
        { ignoreArrowShorthand: true, ignoreVoidReturningFunctions: true },
      ],
      '@typescript-eslint/restrict-template-expressions': ['error', { allowNumber: true }],
      '@typescript-eslint/switch-exhaustiveness-check': [
        'error',
        { considerDefaultExhaustiveForUnions: true },
      ],
    },
  },
  {
    files: ['src/lib/**'],
    ignores: ['src/lib/async/clock.ts'],
    rules: {
      'no-restricted-imports': ['error', { patterns: [OUTSIDE_THE_LIBRARY] }],
      'no-restricted-globals': [
        'error',
        ...['setTimeout', 'setInterval', 'setImmediate', 'performance', 'Date'].map((name) => ({
          name,
          message: 'Time comes from the injected clock.',
        })),
      ],
    },
  },
  layerRules,
);
